<organisational-specification id="office">
  <structural-specification>
    <role-definitions>
      <role id="clerk"/>
      <role id="chief"><extends role="clerk"/></role>
    </role-definitions>
    <group-specification id="department">
      <roles>
        <role id="clerk" min="1"/>
        <role id="chief" max="1"/>
      </roles>
      <links><link from="chief" to="clerk" type="authority" extends-subgroups="true"/></links>
      <subgroups>
        <group-specification id="desk" max="3"><roles><role id="clerk"/></roles></group-specification>
      </subgroups>
    </group-specification>
  </structural-specification>
  <functional-specification>
    <scheme id="case">
      <goal id="close">
        <plan operator="sequence">
          <goal id="read" ttf="1 day" ds="read the file" location="archive"><argument id="pages" value="3"/></goal>
          <goal id="sign"/>
        </plan>
      </goal>
      <notification-policy id="trouble" target="read" condition="true" type="exception">
        <report id="torn">
          <argument id="page" arity="1"/>
          <raise-goal id="complain" when="failed(_,read)"/>
          <handle-goal id="mend"/>
        </report>
      </notification-policy>
      <notification-policy id="audit" target="read" condition="true" type="accountability">
        <report id="progress">
          <argument id="percent" arity="1"/>
          <requesting-goal id="ask"/>
          <accounting-goal id="tell"/>
        </report>
      </notification-policy>
      <mission id="handle" min="1">
        <goal id="read"/><goal id="sign"/><goal id="complain"/><goal id="mend"/><goal id="ask"/><goal id="tell"/>
      </mission>
      <mission id="file" max="2"><goal id="sign"/></mission>
    </scheme>
  </functional-specification>
  <normative-specification>
    <properties><property id="mission_left" value="prohibition"/></properties>
    <norm id="clerks_handle" type="obligation" role="clerk" mission="handle" time-constraint="2 hours"/>
    <norm id="clerks_file" type="permission" role="clerk" mission="file"/>
  </normative-specification>
</organisational-specification>
