<?xml version="1.0" encoding="UTF-8"?>
<organisational-specification id="papers" os-version="1.1" xmlns="http://moise.sourceforge.net/os">
  <structural-specification>
    <group-specification id="team">
      <roles>
        <role id="editor" min="1" max="1"/>
        <role id="writer" min="1" max="5"/>
      </roles>
    </group-specification>
  </structural-specification>
  <functional-specification>
    <scheme id="job">
      <goal id="paper" ttf="1 day">
        <plan operator="sequence">
          <goal id="draft">
            <plan operator="sequence">
              <goal id="title" ttf="1 day"/>
              <goal id="summary" ttf="1 day"/>
              <goal id="outline" ttf="1 day"/>
            </plan>
          </goal>
          <goal id="sections" ttf="1 day"/>
          <goal id="finish">
            <plan operator="parallel">
              <goal id="conclusion" ttf="1 day"/>
              <goal id="references" ttf="1 day"/>
            </plan>
          </goal>
        </plan>
      </goal>
      <mission id="manage" min="1" max="1">
        <goal id="title"/><goal id="summary"/><goal id="outline"/><goal id="conclusion"/><goal id="paper"/>
      </mission>
      <mission id="write" min="1" max="5"><goal id="sections"/></mission>
      <mission id="cite" min="1" max="1"><goal id="references"/></mission>
    </scheme>
  </functional-specification>
  <normative-specification>
    <norm id="manages" type="obligation" role="editor" mission="manage" time-constraint="1 day"/>
    <norm id="writes" type="obligation" role="writer" mission="write" time-constraint="1 day"/>
    <norm id="cites" type="obligation" role="writer" mission="cite" time-constraint="1 day"/>
  </normative-specification>
</organisational-specification>
