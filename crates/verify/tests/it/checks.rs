//! The checks that need no formula, each on a specification that passes and on some that have its fault.

use guildhall_verify::Answer::{Fails, Holds, Undecided};
use guildhall_verify::Check::{Completion, DeadEnds, Enabling, Formation, Obligations, Staffing};
use guildhall_verify::Questions;

use crate::support::{COMPATIBLE, faults, finding, norms, review, steps, verify, xml};

const ONE_ROLE: &str = r#"<roles><role id="r" min="1"/></roles>"#;

#[test]
fn a_sound_specification_passes_for_any_number_of_agents() {
    let report = verify(&review("", ""), |_| {});
    assert_eq!((faults(&report), report.findings.len()), (vec![], 6));
    assert_eq!(finding(&report, DeadEnds).bounds, ["with any number of agents"]);
    assert_eq!(
        steps(finding(&report, Completion))[4..],
        ["agent1 goal-achieved s draft", "agent2 goal-achieved s check"]
    );
}

#[test]
fn compatible_roles_share_an_agent() {
    let fewest = |extra| finding(&verify(&review(extra, ""), |_| {}), Formation).agents;
    assert_eq!((fewest(""), fewest(COMPATIBLE)), (Some(2), Some(1)));
    assert_eq!(faults(&verify(&review(COMPATIBLE, ""), |ask| ask.agents = Some(1))), []);
}

#[test]
fn too_few_agents_form_no_group_and_finish_no_scheme() {
    let report = verify(&review("", ""), |ask| ask.agents = Some(1));
    assert_eq!(
        faults(&report),
        [Formation, Staffing, Completion, Enabling, DeadEnds].map(|check| (check, Fails))
    );
    assert_eq!(finding(&report, Completion).bounds, ["with 1 agent"]);
}

#[test]
fn a_tree_needs_the_agents_of_its_neediest_required_group() {
    let subgroup = |id, copies, players| {
        format!(
            r#"<group-specification id="{id}" min="{copies}"><roles><role id="{id}_role" min="{players}"/></roles></group-specification>"#
        )
    };
    let subgroups =
        format!("<subgroups>{}{}</subgroups>", subgroup("needed", 2, 3), subgroup("optional", 0, 5));
    let report = verify(&review(&subgroups, ""), |_| {});
    let fewest: Vec<_> = report
        .findings
        .iter()
        .filter_map(|finding| Some((finding.subject.as_str(), finding.agents?)))
        .collect();
    assert_eq!(fewest, [("g", 3), ("needed", 3), ("optional", 5)]);
    // The scheme does without the subgroup for which there are too few.
    assert_eq!(faults(&verify(&review(&subgroups, ""), |ask| ask.agents = Some(3))), [(Formation, Fails)]);
}

#[test]
fn a_mission_that_no_norm_offers_stops_the_scheme() {
    let report = verify(&review("", "").replace(r#"mission="write""#, r#"mission="read""#), |_| {});
    assert_eq!(faults(&report), [Staffing, Completion, Enabling, DeadEnds].map(|check| (check, Fails)));
    let culprits = [Staffing, Completion, Enabling].map(|check| finding(&report, check).culprits.join(" "));
    assert_eq!(culprits, ["write", "draft", "check"]);
}

#[test]
fn a_goal_in_no_mission_is_never_enabled_even_where_a_choice_avoids_it() {
    let scheme = r#"<goal id="root"><plan operator="choice"><goal id="a"/><goal id="orphan"/></plan></goal>
        <mission id="m"><goal id="a"/></mission>"#;
    let report = verify(&xml(ONE_ROLE, scheme, &norms("r:m")), |_| {});
    assert_eq!(faults(&report), [(Enabling, Fails)]);
    assert_eq!(finding(&report, Enabling).culprits, ["orphan"]);
}

fn signatures(kind: &str) -> String {
    let scheme = format!(
        r#"<goal id="sign" min="2" type="{kind}"/>
        <mission id="first" min="1" max="1"><goal id="sign"/></mission>
        <mission id="second" min="1" max="1"><goal id="sign"/></mission>"#
    );
    xml(ONE_ROLE, &scheme, &norms("r:first r:second"))
}

#[test]
fn one_agent_in_both_missions_is_a_dead_end_for_a_goal_that_needs_two() {
    let report = verify(&signatures("performance"), |_| {});
    assert_eq!(faults(&report), [(DeadEnds, Fails)]);
    let mut run = steps(finding(&report, DeadEnds));
    run.sort();
    assert_eq!(
        run,
        ["agent1 adopt-role g r", "agent1 commit-mission s first", "agent1 commit-mission s second"]
    );
    assert_eq!(finding(&report, DeadEnds).culprits, ["sign"]);
}

#[test]
fn it_is_no_dead_end_where_agents_may_leave() {
    let lax =
        r#"<normative-specification><properties><property id="mission_left" value="ignore"/></properties>"#;
    assert_eq!(
        faults(&verify(&signatures("performance").replace("<normative-specification>", lax), |_| {})),
        []
    );
}

#[test]
fn an_obligation_to_see_such_a_goal_satisfied_cannot_be_fulfilled() {
    let report = verify(&signatures("achievement"), |_| {});
    assert_eq!(faults(&report), [(DeadEnds, Fails), (Obligations, Fails)]);
    assert!(finding(&report, Obligations).summary.ends_with("obligation(agent1,satisfied(s,sign))"));
}

#[test]
fn a_users_regimentation_can_forbid_what_a_norm_obliges() {
    let apart = "<npl-norms>norm apart: committed(A,write,S) &amp; committed(A,read,S) -> fail(own_work(A)).</npl-norms>";
    assert_eq!(faults(&verify(&review("", apart), |_| {})), []);
    let report = verify(&review(COMPATIBLE, apart), |_| {});
    assert_eq!(faults(&report), [(DeadEnds, Fails), (Obligations, Fails)]);
    let run = steps(finding(&report, Obligations));
    assert_eq!((run.len(), run[4].as_str()), (5, "  ! own_work(agent1)"));
}

#[test]
fn missions_that_regimentation_keeps_apart_get_an_agent_each() {
    let ids = ["a", "b", "c"];
    let goals = ids.map(|id| format!(r#"<goal id="{id}"/>"#)).concat();
    let missions =
        ids.map(|id| format!(r#"<mission id="m{id}" min="1" max="1"><goal id="{id}"/></mission>"#));
    let scheme =
        format!(r#"<goal id="root"><plan operator="sequence">{goals}</plan></goal>{}"#, missions.concat());
    let apart = r"<npl-norms>norm one: committed(A,M,S) &amp; committed(A,N,S) &amp; M \== N -> fail(one).</npl-norms>";
    let formed = |ask: &mut Questions| ask.reachable = vec!["well_formed(_)".into()];
    assert_eq!(verify(&xml(ONE_ROLE, &scheme, &(norms("r:ma r:mb r:mc") + apart)), formed).answer(), Holds);
}

fn with_report(condition: &str, when: &str, root: &str) -> String {
    let scheme = format!(
        r#"<goal id="root"><plan operator="sequence"><goal id="bake" ttf="1 hour"/><goal id="sell">{root}</goal></plan></goal>
        <notification-policy id="p" target="bake" condition="{condition}"><report id="late">
          <argument id="minutes" arity="1"/><raise-goal id="tell"/><handle-goal id="refund" when="{when}"/>
        </report></notification-policy>
        <mission id="m" min="1" max="1"><goal id="bake"/><goal id="sell"/><goal id="tell"/><goal id="refund"/></mission>"#
    );
    xml(ONE_ROLE, &scheme, &norms("r:m"))
}

const OVERDUE: &str = "unfulfilled(obligation(_,_,done(_,bake,_),_))";

#[test]
fn a_goal_that_waits_for_a_missed_deadline_and_an_argument_can_be_enabled() {
    let when = "raised(late,_,Args) &amp; .member(minutes(M),Args) &amp; M > 30";
    assert_eq!(faults(&verify(&with_report(OVERDUE, when, ""), |_| {})), []);
}

#[test]
fn an_argument_that_no_sample_supplies_leaves_the_goal_undecided() {
    let when = "raised(late,_,[minutes(M)]) &amp; M * M == 1369";
    assert_eq!(faults(&verify(&with_report("true", when, ""), |_| {})), [(Enabling, Undecided)]);
}

#[test]
fn a_condition_on_facts_that_an_owner_adds_is_not_called_impossible() {
    assert_eq!(faults(&verify(&with_report("true", "holiday", ""), |_| {})), [(Enabling, Undecided)]);
}

#[test]
fn a_raise_goal_that_its_own_report_disables_cannot_be_done() {
    let report = verify(&with_report("not raised(late,_,_)", "true", ""), |_| {});
    assert_eq!(faults(&report), [(Enabling, Fails), (Obligations, Fails)]);
    assert_eq!(finding(&report, Enabling).culprits, ["refund"]);
}

#[test]
fn a_goal_that_waits_for_a_passing_chance_is_a_dead_end() {
    let report =
        verify(&with_report("true", "not satisfied(_,bake)", r#"<depends-on goal="refund"/>"#), |_| {});
    assert_eq!(faults(&report), [(DeadEnds, Fails)]);
    assert_eq!(steps(finding(&report, DeadEnds)).last().unwrap(), "agent1 goal-achieved s bake");
}

#[test]
fn a_limited_number_of_agents_can_spend_themselves_on_the_wrong_role() {
    let optional = review("", "")
        .replace(r#"id="writer" min="1" max="1""#, r#"id="writer" min="1""#)
        .replace(r#"id="reader" min="1""#, r#"id="reader""#);
    let shared = optional.replace(
        r#"id="write" min="1" max="1"><goal id="draft"/>"#,
        r#"id="write"><goal id="draft"/><goal id="root"/>"#,
    );
    assert_eq!(finding(&verify(&shared, |_| {}), DeadEnds).answer, Holds);
    assert_eq!(faults(&verify(&shared, |ask| ask.agents = Some(2))), [(DeadEnds, Fails)]);
}

#[test]
fn goals_in_parallel_are_not_searched_in_every_order() {
    let goals: String = (0..40).map(|at| format!(r#"<goal id="g{at}"/>"#)).collect();
    let scheme = format!(
        r#"<goal id="root"><plan operator="parallel">{goals}</plan></goal><mission id="m" min="2">{goals}</mission>"#
    );
    let report = verify(&xml(ONE_ROLE, &scheme, &norms("r:m")), |_| {});
    assert_eq!((faults(&report), finding(&report, DeadEnds).states), (vec![], 43));
}
