<organisational-specification id="kitchen">
  <structural-specification>
    <role-definitions>
      <role id="cook"/>
      <role id="chef"><extends role="cook"/></role>
      <role id="waiter"/>
    </role-definitions>
    <group-specification id="team">
      <roles>
        <role id="chef" min="1" max="1"/>
        <role id="cook" max="2"/>
        <role id="waiter" max="2"/>
      </roles>
      <subgroups>
        <group-specification id="station" max="1">
          <roles><role id="cook" min="1" max="2"/><role id="waiter"/></roles>
        </group-specification>
      </subgroups>
      <formation-constraints>
        <compatibility from="waiter" to="cook" extends-subgroups="true"/>
      </formation-constraints>
    </group-specification>
  </structural-specification>
  <functional-specification>
    <scheme id="job" monitoring-scheme="oversight">
      <goal id="meal">
        <plan operator="sequence">
          <goal id="order" ttf="10 minutes"><argument id="Table" value="1"/></goal>
          <goal id="main">
            <plan operator="choice">
              <goal id="roast" ttf="1 hour"/>
              <goal id="stew" type="achievement" ttf="2 hours"/>
            </plan>
          </goal>
          <goal id="serve" ttf="5 minutes"/>
        </plan>
      </goal>
      <notification-policy id="burning" target="roast" condition="failed(S,roast)">
        <report id="burnt">
          <argument id="degree" arity="1"/>
          <raise-goal id="shout"/>
          <handle-goal id="scrape" when="raised(burnt,_,Args) &amp; .member(degree(D),Args) &amp; D &lt; 3"/>
        </report>
      </notification-policy>
      <notification-policy id="asking" target="order" type="accountability">
        <report id="bill">
          <argument id="total" arity="1"/>
          <requesting-goal id="ask"/>
          <accounting-goal id="tell"/>
          <treatment-goal id="file"/>
        </report>
      </notification-policy>
      <mission id="cooking" min="1" max="2"><goal id="roast"/><goal id="stew"/><goal id="shout"/></mission>
      <mission id="leading" min="0" max="1"><goal id="scrape"/><goal id="ask"/><goal id="file"/></mission>
      <mission id="waiting" min="1" max="1"><goal id="order"/><goal id="serve"/><goal id="tell"/></mission>
    </scheme>
    <scheme id="oversight">
      <goal id="apologise" ttf="1 hour"/>
      <mission id="amends" max="1"><goal id="apologise"/></mission>
    </scheme>
  </functional-specification>
  <normative-specification>
    <properties><property id="mission_cardinality" value="prohibition"/></properties>
    <norm id="n1" type="obligation" role="cook" mission="cooking" time-constraint="30 minutes"/>
    <norm id="n2" type="obligation" role="waiter" mission="waiting" time-constraint="1 hour"/>
    <norm id="n3" type="permission" role="chef" mission="leading"/>
    <norm id="n4" type="obligation" role="chef" mission="amends" condition="#goal_non_compliance"/>
    <norm id="n5" type="obligation" role="waiter" mission="amends" condition="#mc"/>
    <npl-norms>
      norm tidy: spill(Where) &amp; fplay(A, waiter, _) -> obligation(A, tidy, mopped(Where), `20 minutes`)
          if unfulfilled: dock(A).
      sanction-rule dock(A) -> sanction(A, docked).
      norm hygiene: spill(floor) &amp; satisfied(_, serve) -> fail(slippery).
    </npl-norms>
  </normative-specification>
</organisational-specification>
