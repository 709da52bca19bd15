<?xml version="1.0" encoding="UTF-8"?>
<!-- A team of coding agents. Nobody approves their own change, and a release needs two approvals. -->
<organisational-specification id="coding_team" os-version="1.1" xmlns="http://moise.sourceforge.net/os">

  <structural-specification>
    <role-definitions>
      <role id="developer"/>
      <role id="maintainer"><extends role="developer"/></role>
    </role-definitions>

    <group-specification id="developers">
      <roles>
        <role id="developer"/>
        <role id="maintainer" min="2" max="3"/>
      </roles>
    </group-specification>
  </structural-specification>

  <functional-specification>
    <scheme id="change">
      <goal id="land" ds="a reviewed change on the main branch">
        <plan operator="sequence">
          <goal id="implement" ttf="1 day"
                ds="write the change with its tests, and name its branch in the argument `branch`"/>
          <goal id="approve" min="1" ttf="4 hours"
                ds="review the change and approve it, or set the argument `comments` of `implement` and reset that goal"/>
          <goal id="merge" ttf="4 hours" ds="merge the approved change"/>
        </plan>
      </goal>

      <!-- Merging is the author's too, so the mission cannot be left before the review is over. -->
      <mission id="author" min="1" max="1"><goal id="implement"/><goal id="merge"/></mission>
      <mission id="review" max="2"><goal id="approve"/></mission>
    </scheme>

    <scheme id="release">
      <goal id="ship" ds="a release in its users' hands">
        <plan operator="sequence">
          <goal id="prepare" ttf="1 day" ds="tag a candidate, and write its notes"/>
          <goal id="sign_off" min="2" ttf="1 day" ds="test the candidate, and approve it"/>
          <goal id="publish" ttf="4 hours" ds="publish the approved candidate"/>
        </plan>
      </goal>

      <mission id="manage" min="1" max="1"><goal id="prepare"/><goal id="publish"/></mission>
      <mission id="vouch" min="2"><goal id="sign_off"/></mission>
    </scheme>
  </functional-specification>

  <normative-specification>
    <norm id="developers_write" type="obligation" role="developer" mission="author" time-constraint="1 day"/>
    <!-- This opens the mission to developers and invites nobody: somebody_reviews, below, does that. -->
    <norm id="developers_review" type="permission" role="developer" mission="review" condition="false"/>
    <norm id="developers_release" type="obligation" role="developer" mission="manage" time-constraint="1 day"/>
    <norm id="maintainers_vouch" type="obligation" role="maintainer" mission="vouch" time-constraint="1 day"/>

    <npl-norms><![CDATA[
      // Whoever wrote it stays its author, even after leaving the mission.
      wrote(A,S) :- committed(A,author,S).
      wrote(A,S) :- done(S,implement,A).
      reviews(A,S) :- committed(A,review,S).
      reviews(A,S) :- done(S,approve,A).
      has_reviewer(S) :- committed(_,review,S).

      norm no_self_approval: wrote(A,S) & reviews(A,S)
        -> fail(author_cannot_approve_own_change(A,S)).

      // A norm in the XML would oblige the author as well.
      norm somebody_reviews: satisfied(S,implement) & not has_reviewer(S)
          & fplay(A,developer,_) & not wrote(A,S)
        -> obligation(A, satisfied(S,implement) & not has_reviewer(S), committed(A,review,S), `now` + `4 hours`).

      // Any committed agent could otherwise release a goal, and an owner declare one satisfied.
      norm no_waivers: released(S,G) -> fail(no_step_can_be_skipped(S,G)).

      past_review(S) :- satisfied(S,approve) | satisfied(S,merge) | satisfied(S,land).
      past_sign_off(S) :- satisfied(S,sign_off) | satisfied(S,publish) | satisfied(S,ship).
      norm one_approval: past_review(S) & not done(S,approve,_)
        -> fail(change_needs_an_approval(S)).
      norm two_approvals: past_sign_off(S) & .count(done(S,sign_off,_),N) & N < 2
        -> fail(release_needs_two_approvals(S)).
    ]]></npl-norms>
  </normative-specification>
</organisational-specification>
