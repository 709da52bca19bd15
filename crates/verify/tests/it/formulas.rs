//! Users' formulas about a specification.

use guildhall_verify::Answer::{Fails, Holds, Undecided};
use guildhall_verify::{Error, Finding, Options, Questions, verify_specification};

use crate::support::{COMPATIBLE, load, review, steps, verify};

fn always(xml: &str, formula: &str) -> Finding {
    verify(xml, |ask| ask.always = vec![formula.to_owned()]).findings.remove(0)
}

fn reachable(xml: &str, formula: &str) -> Finding {
    verify(xml, |ask| ask.reachable = vec![formula.to_owned()]).findings.remove(0)
}

#[test]
fn the_order_of_a_sequence_is_an_invariant_and_that_of_a_parallel_plan_is_not() {
    let ordered = "not (satisfied(S,check) & not satisfied(S,draft))";
    assert_eq!(always(&review("", ""), ordered).answer, Holds);
    let broken = always(&review("", "").replace("sequence", "parallel"), ordered);
    assert_eq!((broken.answer, steps(&broken).len()), (Fails, 4));
}

#[test]
fn separation_of_duty_rests_on_incompatible_roles() {
    let apart = "not (done(S,draft,A) & done(S,check,A))";
    assert_eq!(always(&review(COMPATIBLE, ""), apart).answer, Fails);
    assert_eq!(always(&review("", ""), apart).answer, Holds);
    // Where the group may be short-handed, the writer can leave once the draft is done and come back as its reader.
    let lax =
        review("", r#"<properties><property id="well_formed_responsible" value="ignore"/></properties>"#);
    assert!(steps(&always(&lax, apart)).iter().any(|step| step.contains("leave-role")));
}

#[test]
fn a_deadline_passing_is_a_step() {
    let late = always(&review("", ""), "not unfulfilled(obligation(_,_,done(_,draft,_),_))");
    assert_eq!(late.answer, Fails);
    assert!(steps(&late).last().unwrap().starts_with("advance "), "{late:#?}");
}

#[test]
fn a_universal_answer_about_history_says_how_time_passed() {
    let never =
        reachable(&review("", ""), "unfulfilled(obligation(_,_,done(S,check,_),_)) & not satisfied(S,draft)");
    assert_eq!(never.answer, Fails);
    assert_eq!(never.bounds.last().unwrap(), "with time passing only from one deadline to the next");
}

#[test]
fn an_agent_that_a_formula_names_takes_part() {
    for formula in ["done(_,check,bob)", "done(_,check,A) & A == bob", "done(_,check,A) & .member(A,[bob])"] {
        assert_eq!(steps(&reachable(&review("", ""), formula)).last().unwrap(), "bob goal-achieved s check");
    }
    assert_eq!(reachable(&review("", ""), "done(_,check,agent1) & not done(_,draft,agent1)").answer, Holds);
}

#[test]
fn agents_are_not_interchangeable_for_a_formula_that_orders_them() {
    for order in ["<", ">"] {
        assert_eq!(
            reachable(&review("", ""), &format!("play(A,writer,_) & play(B,reader,_) & A {order} B")).answer,
            Holds
        );
    }
}

#[test]
fn a_count_in_a_formula_brings_that_many_agents() {
    let crowd = review("", "").replace(r#"id="writer" min="1" max="1""#, r#"id="writer" min="1""#);
    assert_eq!(reachable(&crowd, ".count(play(_,writer,_),N) & N > 4").answer, Holds);
    assert_eq!(reachable(&review("", ""), ".count(play(_,writer,_),N) & N > 1").answer, Fails);
}

#[test]
fn a_violation_needs_a_constraint_that_is_not_regimented() {
    assert_eq!(always(&review("", ""), "not violation(_,_)").answer, Holds);
    let lax =
        review("", r#"<properties><property id="mission_permission" value="prohibition"/></properties>"#);
    assert_eq!(steps(&always(&lax, "not violation(_,_)")).len(), 1);
}

#[test]
fn a_formula_that_reads_the_clock_is_never_proved() {
    assert_eq!(always(&review("", ""), "`now` < 9000000000000").answer, Undecided);
}

#[test]
fn a_formula_can_be_about_a_group() {
    let both = |extra| {
        let ask = |ask: &mut Questions| {
            (ask.group, ask.reachable) =
                (Some("g".into()), vec!["play(A,writer,G) & play(A,reader,G)".into()])
        };
        verify(&review(extra, ""), ask).answer()
    };
    assert_eq!((both(""), both(COMPATIBLE)), (Fails, Holds));
}

#[test]
fn a_witness_keeps_to_the_limit_on_agents() {
    let formed = |agents| {
        let ask = |ask: &mut Questions| {
            (ask.group, ask.reachable) = (Some("g".into()), vec!["well_formed(g)".into()]);
            ask.agents = Some(agents);
        };
        verify(&review("", ""), ask).answer()
    };
    assert_eq!((formed(1), formed(2)), (Fails, Holds));
}

#[test]
fn an_agent_may_have_the_name_of_a_role() {
    assert_eq!(reachable(&review("", ""), "play(writer,reader,_)").answer, Holds);
}

#[test]
fn a_slip_in_a_formula_is_an_error_and_not_a_proof() {
    for (formula, message, help) in [
        ("not satisfied(S,drfat)", "there is no goal drfat", "draft"),
        ("not satisfeid(S,draft)", "a scheme has no predicate satisfeid/2", "satisfied"),
        ("not satisfied(draft)", "a scheme has no predicate satisfied/1; there is satisfied/2", ""),
        ("not unfulfilled(obligation(_,_,done(_,chek,_),_))", "there is no goal chek", "check"),
        ("not committed(_,write,s1)", "there is no scheme s1; here an artifact is named after its type", ""),
        ("not (", "expected", ""),
    ] {
        let mut questions = Questions::default();
        questions.always = vec![formula.to_owned()];
        let Err(Error::Formula { diagnostic, .. }) =
            verify_specification(&load(&review("", "")), &questions, &Options::default())
        else {
            panic!("{formula} was accepted");
        };
        assert!(
            diagnostic.message.starts_with(message)
                && diagnostic.help.clone().unwrap_or_default().contains(help),
            "{diagnostic:?}"
        );
    }
}
