use crate::goals::kitchen;
use crate::support::{KITCHEN, Run};

#[test]
fn only_owners_govern_an_artifact() {
    let mut run = kitchen();
    for step in [
        "destroy s",
        "destroy g",
        "set-owner s bob",
        "goal-satisfied s order",
        "add-fact s spill(table)",
        "remove-scheme g s",
        "goal-achieved s order for cyd",
        "create-group h team for cyd",
        "leave-organisation for cyd",
        "leave-organisation force",
    ] {
        run.script(&format!("bob {step} \n ! not_owner"));
    }
    run.script(
        "admin set-owner s bob
         bob goal-achieved s order for cyd
           + done(s,order,cyd)
         bob goal-satisfied s main
           + enabled(s,serve)
         bob destroy g
           ! not_owner(bob,g)
         admin destroy s",
    );
}

#[test]
fn only_participants_steer_a_scheme() {
    let mut run = kitchen();
    for step in
        ["goal-failed s order", "goal-released s order", "reset-goal s order", "set-argument s order Table 2"]
    {
        run.script(&format!("zed {step} \n ! not_participant(zed,s) \n bob {step} \n admin {step}"));
    }
}

#[test]
fn an_owner_of_either_end_may_link() {
    Run::new(KITCHEN).script(
        "gil create-group g team
         sam create-scheme s job
         uma create-group sub station
         ana adopt-role g chef
         zed add-scheme g s
           ! not_owner
         zed add-scheme-when-formed g s
           ! not_owner
         sam add-scheme g s
         gil remove-scheme g s
           - responsible(g,s)
         sam set-parent-group sub g
           ! not_owner
         gil set-parent-group sub g
         zed create-group mine team
         zed set-parent-group sub mine
           ! not_owner
         uma set-parent-group sub mine
           - subgroup(sub,g)",
    );
}

#[test]
fn an_agent_leaves_everything_or_nothing() {
    kitchen().script(
        "dan adopt-role g waiter
         admin create-group h team
         dan adopt-role h chef
         dan leave-organisation
           - play(dan,waiter,g)
           - play(dan,chef,h)
         dan leave-organisation
           =
         cyd leave-organisation
           ! mission_left",
    );
}

#[test]
fn a_forced_departure_shows_what_it_breaks_and_calls_for_others() {
    kitchen().script(
        "dan adopt-role g waiter
         admin leave-organisation force for cyd
           - play(cyd,waiter,g)
           - obligation(cyd,done(s,order,cyd)) inactive
           + violation(s,mission_left)
           + obligation(dan,committed(dan,waiting,s))
         dan commit-mission s waiting
           + obligation(dan,done(s,order,dan))
         dan leave-mission s waiting
           ! mission_left(dan,waiting,s)
         admin leave-organisation force for ana
           + violation(g,well_formed_responsible)
           + notice well_formed_responsible(g,s)
         eva adopt-role g cook
         fay adopt-role g chef
           - violation(g,well_formed_responsible)",
    );
}

#[test]
fn destroying_a_scheme_leaves_nothing_of_it() {
    let mut run = Run::new(KITCHEN);
    run.script("admin create-group g team \n ana adopt-role g chef");
    let before = run.artifact("g").image();
    run.script(
        "admin create-scheme s job
         admin add-scheme g s
         admin destroy s
           - responsible(g,s)
           - obligation(ana,committed(ana,cooking,s)) inactive
         advance 2 years
           =",
    );
    assert_eq!(run.artifact("g").image(), before);
    assert_eq!(run.organisation.artifacts().len(), 1);
}

#[test]
fn a_schemes_own_facts_cannot_be_forged() {
    let mut run = kitchen();
    for fact in
        ["play(zed,chef,g)", "satisfied(s,meal)", "well_formed(s)", "nopl_first(serve)", "fulfilled(n1)"]
    {
        run.script(&format!("admin add-fact s {fact} \n ! invalid_argument"));
        run.script(&format!("admin remove-fact s {fact} \n ! invalid_argument"));
    }
    run.script("admin add-fact g anything \n ! invalid_argument");
}
