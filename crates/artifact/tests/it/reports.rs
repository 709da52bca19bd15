use crate::goals::kitchen;
use crate::support::{KITCHEN, Run};

fn burning() -> Run {
    let mut run = kitchen();
    run.script("cyd goal-achieved s order \n bob goal-failed s roast \n + obligation(bob,done(s,shout,bob))");
    run
}

#[test]
fn each_fault_of_a_report_has_its_own_refusal() {
    kitchen().script("bob raise-exception s burnt degree(1) \n ! exc_condition_not_holding(s,burnt)");
    burning().script(
        "bob raise-exception s frozen
           ! exc_unknown(s,frozen)
         cyd raise-exception s burnt degree(1)
           ! exc_agent_not_allowed(s,burnt,cyd)
         bob give-account s burnt degree(1)
           ! exc_agent_not_allowed
         bob raise-exception s burnt degree(1,2)
           ! exc_arg_missing(s,burnt,degree,1)
         bob raise-exception s burnt degree(1) 7
           ! exc_arg_unknown(s,burnt,7,0)
         bob raise-exception s burnt degree(X)
           ! exc_arg_not_ground(s,burnt,degree,1)
         bob goal-achieved s shout
           ! ach_thr_goal_exc_not_raised",
    );
}

#[test]
fn handling_needs_the_report_its_raise_goal_and_the_when() {
    for (degree, handled) in [(1, "+ obligation(ana,done(s,scrape,ana))"), (5, "~ scrape")] {
        burning().script(&format!(
            "bob raise-exception s burnt degree({degree})
               + raised(s,burnt,bob,[degree({degree})])
               ~ scrape
             bob goal-achieved s shout
               {handled}"
        ));
    }
}

#[test]
fn a_report_is_withdrawn_with_its_target_or_its_condition_and_not_otherwise() {
    let raised = "bob raise-exception s burnt degree(1) \n bob goal-achieved s shout";
    burning().script(raised).script(
        "bob reset-goal s serve
           ~ raised
         bob reset-goal s roast
           - raised(s,burnt,bob,[degree(1)])
           - satisfied(s,shout)
           - obligation(ana,done(s,scrape,ana)) inactive",
    );
    burning().script(raised).script(
        "bob goal-released s roast
           ~ raised
         bob reset-goal s serve
           - raised(s,burnt,bob,[degree(1)])",
    );
}

#[test]
fn an_account_is_requested_given_and_treated() {
    let mut run = kitchen();
    assert!(
        run.artifact("s").instances_of(&"ana".parse().unwrap()).iter().all(|it| it.norm.as_str() != "ngoal")
    );
    run.script(
        "ana goal-achieved s ask
           + obligation(cyd,done(s,tell,cyd))
         cyd goal-achieved s tell
           ~ file
         cyd give-account s bill total(12.5)
           + account(s,bill,cyd,[total(12.5)])
           + obligation(ana,done(s,file,ana))
         ana reset-goal s order
           - account(s,bill,cyd,[total(12.5)])
           - satisfied(s,ask)",
    );
}

#[test]
fn a_when_can_ask_whether_another_goal_is_enabled() {
    let xml = KITCHEN
        .replace(r#"<requesting-goal id="ask"/>"#, r#"<requesting-goal id="ask" when="enabled(S,roast)"/>"#);
    Run::staffed(&xml, &[("ana", "chef"), ("cyd", "waiter")]).script(
        "ana commit-mission s cooking
         cyd commit-mission s waiting
           + enabled(s,order)
           ~ enabled(s,ask)
         cyd goal-achieved s order
           + enabled(s,ask)
         cyd reset-goal s order
           - enabled(s,ask)",
    );
}
