<?xml version="1.0" encoding="UTF-8"?>
<!-- An editor and a few writers produce a paper together. -->
<organisational-specification id="paper" os-version="1.1" xmlns="http://moise.sourceforge.net/os">

  <structural-specification>
    <role-definitions>
      <role id="author"/>
      <role id="editor"><extends role="author"/></role>
      <role id="writer"><extends role="author"/></role>
    </role-definitions>

    <!-- No compatibility joins editor and writer, so nobody can be both. -->
    <group-specification id="authors">
      <roles>
        <role id="editor" min="1" max="1"/>
        <role id="writer" min="1" max="5"/>
      </roles>
      <links>
        <link from="editor" to="writer" type="authority"/>
        <link from="author" to="author" type="communication"/>
      </links>
    </group-specification>
  </structural-specification>

  <functional-specification>
    <scheme id="write_paper" monitoring-scheme="oversight">
      <goal id="paper" ds="a paper ready for its readers">
        <plan operator="sequence">
          <goal id="draft" ds="a first draft">
            <plan operator="sequence">
              <goal id="title" ttf="1 day" ds="choose the title"/>
              <goal id="abstract" ttf="1 day" ds="write the abstract"/>
              <goal id="outline" ttf="2 days" ds="outline the sections"/>
            </plan>
          </goal>
          <goal id="sections" ttf="7 days" ds="write the sections"/>
          <goal id="polish" ds="the finishing touches">
            <plan operator="parallel">
              <goal id="conclusion" ttf="1 day" ds="write the conclusion"/>
              <goal id="references" ttf="1 day" ds="compile the references"/>
            </plan>
          </goal>
          <goal id="submit" ttf="1 day" ds="submit the paper"/>
        </plan>
      </goal>

      <mission id="lead" min="1" max="1">
        <goal id="title"/>
        <goal id="abstract"/>
        <goal id="outline"/>
        <goal id="conclusion"/>
        <goal id="submit"/>
      </mission>
      <mission id="write" min="1" max="5"><goal id="sections"/></mission>
      <mission id="cite" min="1" max="1"><goal id="references"/></mission>
    </scheme>

    <!-- What the editor does about a missed deadline is itself a goal with a mission. -->
    <scheme id="oversight">
      <goal id="remind" ttf="1 day" ds="remind whoever is late"/>
      <mission id="chase" max="1"><goal id="remind"/></mission>
    </scheme>
  </functional-specification>

  <normative-specification>
    <norm id="editor_leads" type="obligation" role="editor" mission="lead" time-constraint="1 day"/>
    <norm id="writers_write" type="obligation" role="writer" mission="write" time-constraint="1 day"/>
    <norm id="writers_cite" type="obligation" role="writer" mission="cite" time-constraint="1 day"/>
    <norm id="editor_chases" type="obligation" role="editor" mission="chase" time-constraint="12 hours"
          condition="#goal_non_compliance"/>
  </normative-specification>
</organisational-specification>
