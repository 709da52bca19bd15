<?xml version="1.0" encoding="UTF-8"?>
<!-- A small newsroom that brings out a story a week. daily.xml is what it grows into. -->
<organisational-specification id="newsroom" os-version="1.1" xmlns="http://moise.sourceforge.net/os">

  <structural-specification>
    <group-specification id="newsroom">
      <roles>
        <role id="editor" min="1" max="1"/>
        <role id="reporter" min="1" max="2"/>
        <role id="typesetter" max="1"/>
      </roles>
    </group-specification>
  </structural-specification>

  <functional-specification>
    <scheme id="story">
      <goal id="published">
        <plan operator="sequence">
          <goal id="write" ttf="4 days" ds="write the story"/>
          <goal id="typeset" ttf="1 day" ds="set it for the press"/>
          <goal id="approve" ttf="1 day" ds="pass it for publication"/>
        </plan>
      </goal>
      <mission id="report" min="1" max="1"><goal id="write"/></mission>
      <mission id="edit" min="1" max="1"><goal id="typeset"/><goal id="approve"/></mission>
    </scheme>
  </functional-specification>

  <normative-specification>
    <norm id="reporters_report" type="obligation" role="reporter" mission="report" time-constraint="1 day"/>
    <norm id="editor_edits" type="obligation" role="editor" mission="edit" time-constraint="1 day"/>
  </normative-specification>
</organisational-specification>
