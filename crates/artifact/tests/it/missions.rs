use crate::support::{KITCHEN, Run, property, specification};

const TEAM: &str = r#"<roles><role id="r"/><role id="q"/></roles>"#;
const JOB: &str = r#"<goal id="work"/><mission id="m" min="1" max="2"><goal id="work"/></mission>"#;

#[test]
fn an_obligation_to_commit_lasts_until_the_scheme_is_well_formed() {
    Run::staffed(KITCHEN, &[("ana", "chef"), ("bob", "cook"), ("cyd", "waiter")]).script(
        "bob commit-mission s cooking
           - obligation(bob,committed(bob,cooking,s)) fulfilled
           + permission(ana,committed(ana,cooking,s))
           ~ obligation(ana
         cyd commit-mission s waiting
           + well_formed(s)
           - obligation(ana,committed(ana,cooking,s)) inactive
         ana commit-mission s cooking
           - permission(ana,committed(ana,cooking,s)) inactive
         cyd commit-mission s cooking
           ! mission_permission(cyd,cooking,s)
         cyd commit-mission s coking
           ! not_found(mission,coking)
         ana leave-mission s cooking
           ! mission_left(ana,cooking,s)
         ana leave-mission s waiting
           =",
    );
}

#[test]
fn an_obligation_that_ran_out_of_time_is_not_made_again() {
    Run::staffed(KITCHEN, &[("ana", "chef"), ("cyd", "waiter")]).script(
        "advance 30 minutes
           =
         advance 1 millisecond
           - obligation(ana,committed(ana,cooking,s)) unfulfilled
         admin remove-scheme g s
           - obligation(cyd,committed(cyd,waiting,s)) inactive
         admin add-scheme g s
           + obligation(cyd,committed(cyd,waiting,s))
           ~ obligation(ana",
    );
}

#[test]
fn monitoring_answers_violations_without_waiting_for_well_formedness() {
    Run::staffed(KITCHEN, &[("ana", "chef"), ("cyd", "waiter"), ("dan", "waiter")]).script(
        "cyd commit-mission s waiting
         dan commit-mission s waiting
           + violation(s,mission_cardinality)
           + obligation(cyd,committed(cyd,amends,s))
         cyd commit-mission s amends
           + obligation(cyd,done(s,apologise,cyd))
           ~ well_formed",
    );
    Run::staffed(KITCHEN, &[("ana", "chef"), ("cyd", "waiter")]).script(
        "cyd commit-mission s waiting
         ana commit-mission s cooking
         advance 11 minutes
           - obligation(cyd,done(s,order,cyd)) unfulfilled
           + obligation(ana,committed(ana,amends,s))",
    );
}

#[test]
fn a_condition_has_its_own_variables_but_knows_the_scheme() {
    let norm = r#"<norm id="n" type="obligation" role="r" mission="m" condition="alarm(Who, M) &amp; S == s | forced"/>"#;
    Run::staffed(&specification(TEAM, JOB, norm), &[("ana", "r")]).script(
        "admin add-fact s alarm(bob,7)
           + alarm(bob,7)
           + obligation(ana,committed(ana,m,s))
         admin add-fact s alarm(cyd,8)
           ~ obligation
         admin remove-fact s alarm(bob,7)
           ~ obligation
         admin remove-fact s alarm(cyd,8)
           - obligation(ana,committed(ana,m,s)) inactive
         admin create-scheme t job
         admin add-scheme g t
         admin add-fact t alarm(bob,7)
           ~ obligation
         ana commit-mission t m",
    );
}

#[test]
fn in_a_norms_condition_a_is_the_agent_addressed() {
    let norm =
        r#"<norm id="n" type="obligation" role="r" mission="m" condition="not excused(A) &amp; alarm"/>"#;
    Run::staffed(&specification(TEAM, JOB, norm), &[("ana", "r"), ("bob", "r")]).script(
        "admin add-fact s excused(ana)
         admin add-fact s alarm
           + alarm
           + obligation(bob,committed(bob,m,s))
           ~ obligation(ana
         admin add-fact s excused(bob)
           - obligation(bob,committed(bob,m,s)) inactive",
    );
}

#[test]
fn conditions_can_call_the_documented_predicates() {
    let conditions = [
        "plays(ana,r,g) &amp; achieved(S,work,ana)",
        "fplay(ana,soc,g) &amp; mission_accomplished(S,m)",
        "mplayers(m,S,1) &amp; is_finished(S) &amp; well_formed(S)",
        "ready(S,work) &amp; enabled(S,work) &amp; fulfilled(ngoal) &amp; fulfilled(n)",
    ];
    for condition in conditions {
        let job = r#"<goal id="work"/><notification-policy id="p" target="work"><report id="e">
            <handle-goal id="later"/></report></notification-policy>
            <mission id="m" min="1"><goal id="work"/></mission><mission id="after"><goal id="later"/></mission>"#;
        let norms = format!(
            r#"<norm id="n" type="obligation" role="r" mission="m"/>
               <norm id="c" type="obligation" role="q" mission="after" condition="{condition}"/>"#
        );
        Run::staffed(&specification(TEAM, job, &norms), &[("ana", "r"), ("bob", "q")]).script(
            "ana commit-mission s m
               ~ obligation(bob
             ana goal-achieved s work
               + obligation(bob,committed(bob,after,s))",
        );
    }
}

#[test]
fn norms_that_share_an_id_all_apply() {
    let norms = r#"<norm id="n" type="obligation" role="r" mission="m" time-constraint="1 hour"/>
                   <norm id="n" type="obligation" role="q" mission="m" time-constraint="2 hours"/>"#;
    Run::staffed(&specification(TEAM, JOB, norms), &[("ana", "r"), ("bob", "q")]).script(
        "advance 61 minutes
           - obligation(ana,committed(ana,m,s)) unfulfilled
           ~ bob
         advance 1 hour
           - obligation(bob,committed(bob,m,s)) unfulfilled",
    );
}

#[test]
fn a_tolerated_departure_is_a_violation_until_the_agent_returns() {
    let normative =
        property("mission_left", "prohibition") + r#"<norm id="n" type="permission" role="r" mission="m"/>"#;
    Run::staffed(&specification(TEAM, JOB, &normative), &[("ana", "r")]).script(
        "ana commit-mission s m
         ana leave-mission s m
           + violation(s,mission_left)
           + permission(ana,committed(ana,m,s))
         ana commit-mission s m
           - violation(s,mission_left)",
    );
}

#[test]
fn the_specifications_own_norms_run_in_each_scheme() {
    Run::staffed(KITCHEN, &[("ana", "chef"), ("cyd", "waiter")]).script(
        "admin add-fact s spill(floor)
           + obligation(cyd,mopped(floor))
         admin goal-satisfied s serve
           ! slippery
         advance 21 minutes
           - obligation(cyd,mopped(floor)) unfulfilled
           + sanction(cyd,docked)
         admin destroy s
           - sanction(cyd,docked)
           - spill(floor)",
    );
}

#[test]
fn what_time_breaks_is_a_violation_and_blocks_nothing_else() {
    let normative = r#"<norm id="n" type="obligation" role="r" mission="m" time-constraint="1 hour"/>
        <npl-norms>norm prompt: unfulfilled(n) &amp; not excused -> fail(late).</npl-norms>"#;
    Run::staffed(&specification(TEAM, JOB, normative), &[("ana", "r")]).script(
        "advance 2 hours
           + notice late
           + violation(s,prompt)
         ana commit-mission s m
         admin add-fact s excused
           - violation(s,prompt)
         admin remove-fact s excused
           ! late",
    );
}
