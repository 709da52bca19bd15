//! "Always" and "never" are not claimed of more agents or subgroups than were searched.

use guildhall_verify::Answer::{self, Fails, Holds, Undecided};
use guildhall_verify::Check::{Completion, DeadEnds, Enabling, Staffing};

use crate::support::{faults, finding, norms, steps, verify, xml};

fn reachable(xml: &str, formula: &str, agents: Option<usize>) -> Answer {
    verify(xml, |ask| (ask.reachable, ask.agents) = (vec![formula.to_owned()], agents)).answer()
}

/// Up to `max` hands may lift.
fn crew(max: usize, npl: &str) -> String {
    xml(
        &format!(r#"<roles><role id="hand" min="1" max="{max}"/></roles>"#),
        r#"<goal id="lift"/><mission id="haul" min="1"><goal id="lift"/></mission>"#,
        &format!("{}<npl-norms>{}</npl-norms>", norms("hand:haul"), npl.replace('&', "&amp;")),
    )
}

#[test]
fn a_count_with_no_plain_threshold_is_undecided_while_there_is_room() {
    let rules = "size(N) :- mplayers(haul,_,N).";
    for formula in [
        "mplayers(haul,_,N) & N > 2+2",
        "mplayers(haul,_,N) & N/2 > 2",
        "mplayers(haul,_,N) & N > 70",
        "mplayers(haul,_,70)",
        ".count(play(_,hand,_),N) & M = N-2 & M > 2",
        "size(N) & N*N*2 > 2*2*2*2*2*2",
    ] {
        assert_eq!(reachable(&crew(99, rules), formula, None), Undecided, "{formula}");
        assert_eq!(reachable(&crew(2, rules), formula, None), Fails, "{formula}");
    }
    let five = |agents| reachable(&crew(99, rules), "mplayers(haul,_,N) & N > 2+2", Some(agents));
    assert_eq!((five(4), five(5)), (Fails, Holds));
}

#[test]
fn a_threshold_in_a_fact_hides_no_dead_end() {
    let crew =
        crew(9, "most(2). norm jam: mplayers(haul,S,N) & most(M) & N > M & satisfied(S,lift) -> fail(jam).");
    assert_eq!(reachable(&crew, "mplayers(haul,_,N) & most(M) & N > M", None), Holds);
    let dead_ends = |agents| finding(&verify(&crew, |ask| ask.agents = agents), DeadEnds).answer;
    assert_eq!([None, Some(2), Some(3)].map(dead_ends), [Undecided, Holds, Fails]);
}

#[test]
fn there_are_agents_enough_for_all_that_a_formula_tells_apart() {
    let crew = crew(9, "busy(A) :- committed(A,haul,_).");
    for formula in [
        "mplayers(haul,S,N) & N > 1 & .count(play(A,hand,_) & not committed(A,haul,S),M) & M > 1",
        r"busy(A) & busy(B) & busy(C) & A \== B & B \== C & A \== C",
        "play(ann,hand,_) & play(bo,hand,_) & play(cy,hand,_)",
    ] {
        assert_eq!(reachable(&crew, formula, None), Holds, "{formula}");
    }
}

/// A chief signs once `rowers` agents, who are one to a boat, have rowed.
fn fleet(boats: &str, rowers: usize) -> String {
    xml(
        &format!(
            r#"<roles><role id="chief" min="1" max="1"/></roles><subgroups><group-specification id="boat" {boats}>
               <roles><role id="rower" min="1" max="1"/></roles></group-specification></subgroups>"#
        ),
        &format!(
            r#"<goal id="root"><plan operator="sequence"><goal id="row" min="{rowers}"/><goal id="sign"/></plan></goal>
               <mission id="oars" min="{rowers}"><goal id="row"/></mission>
               <mission id="desk" min="1" max="1"><goal id="sign"/></mission>"#
        ),
        &norms("rower:oars chief:desk"),
    )
}

#[test]
fn there_are_as_many_subgroups_as_the_missions_need() {
    let report = verify(&fleet(r#"min="1" max="2""#, 2), |_| {});
    assert_eq!(faults(&report), [(DeadEnds, Fails)]);
    // The fault is not that one boat is too few, but that one agent can take the seat in both.
    let seats = ["agent2 adopt-role boat rower", "agent2 adopt-role boat_2 rower"];
    assert!(
        seats.iter().all(|seat| steps(finding(&report, DeadEnds)).contains(&(*seat).to_owned())),
        "{report:#?}"
    );
    let short = verify(&fleet(r#"min="1" max="2""#, 3), |_| {});
    assert_eq!(faults(&short), [Staffing, Completion, Enabling, DeadEnds].map(|check| (check, Fails)));
}

#[test]
fn a_formula_is_tried_with_each_number_of_subgroups() {
    let (none, two) =
        ("play(_,chief,_) & not play(_,rower,_)", r"play(_,rower,G) & play(_,rower,H) & G \== H");
    let answers = |boats| [none, two].map(|formula| reachable(&fleet(boats, 1), formula, Some(2)));
    assert_eq!(answers(r#"min="0" max="1""#), [Holds, Fails]);
    assert_eq!(answers(r#"min="1" max="2""#)[1], Holds);
    let in_group = verify(&fleet(r#"max="1""#, 1), |ask| {
        (ask.group, ask.always) = (Some("g".into()), vec!["subgroup(_,boat,g)".into()]);
    });
    assert_eq!(in_group.answer(), Fails);
}

#[test]
fn endless_layouts_leave_undecided_only_what_can_tell_them_apart() {
    let fleet = fleet(r#"min="1""#, 1);
    assert_eq!(reachable(&fleet, ".count(play(_,rower,_),N) & N > 3", Some(1)), Undecided);
    assert_eq!(reachable(&fleet, "satisfied(S,sign) & not satisfied(S,row)", None), Fails);
}
