<?xml version="1.0" encoding="UTF-8"?>
<organisational-specification id="newsletter" os-version="1.1" xmlns="http://moise.sourceforge.net/os">

  <!-- Who: roles, in groups. Nobody can play two roles of a group unless a compatibility allows it. -->
  <structural-specification>
    <group-specification id="desk">
      <roles>
        <role id="writer" min="1" max="3"/>
        <role id="editor" min="1" max="1"/>
      </roles>
    </group-specification>
  </structural-specification>

  <!-- What: a tree of goals, and missions that bundle them. `ttf` is the time to fulfil a goal. -->
  <functional-specification>
    <scheme id="edition">
      <goal id="edition_out">
        <plan operator="sequence">
          <goal id="draft" ttf="2 days" ds="write the articles"/>
          <goal id="review" ttf="1 day" ds="read and correct them"/>
          <goal id="publish" ttf="4 hours" ds="send the newsletter"/>
        </plan>
      </goal>
      <mission id="writing" min="1" max="3"><goal id="draft"/></mission>
      <mission id="editing" min="1" max="1"><goal id="review"/><goal id="publish"/></mission>
    </scheme>
  </functional-specification>

  <!-- Who does what: norms tie roles to missions. -->
  <normative-specification>
    <norm id="writers_write" type="obligation" role="writer" mission="writing" time-constraint="1 day"/>
    <norm id="editor_edits" type="obligation" role="editor" mission="editing" time-constraint="1 day"/>
  </normative-specification>
</organisational-specification>
