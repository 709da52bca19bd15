<?xml version="1.0" encoding="UTF-8"?>
<!-- The newsroom goes online: no typesetting, far less time, and room for a desk that checks facts. -->
<organisational-specification id="newsroom" os-version="1.1" xmlns="http://moise.sourceforge.net/os">

  <structural-specification>
    <group-specification id="newsroom">
      <roles>
        <role id="editor" min="1" max="1"/>
        <role id="reporter" min="1" max="10"/>
      </roles>
      <subgroups><include-group-specification uri="checking.xml"/></subgroups>
    </group-specification>
  </structural-specification>

  <functional-specification>
    <scheme id="story">
      <goal id="published">
        <plan operator="sequence">
          <goal id="write" ttf="6 hours" ds="write the story"/>
          <goal id="approve" ttf="1 hour" ds="pass it for publication"/>
        </plan>
      </goal>
      <mission id="report" min="1" max="1"><goal id="write"/></mission>
      <mission id="edit" min="1" max="1"><goal id="approve"/></mission>
    </scheme>
  </functional-specification>

  <normative-specification>
    <norm id="reporters_report" type="obligation" role="reporter" mission="report" time-constraint="1 hour"/>
    <norm id="editor_edits" type="obligation" role="editor" mission="edit" time-constraint="1 hour"/>
  </normative-specification>
</organisational-specification>
