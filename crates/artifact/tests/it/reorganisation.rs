//! Moving a running organisation to a new specification.

use crate::support::{KITCHEN, Run, property};

/// The kitchen at work, with `next` as the file of its specification after these replacements.
fn kitchen(edits: &[(&str, &str)]) -> Run {
    let mut run = Run::staffed(KITCHEN, &[("ana", "chef"), ("bob", "cook"), ("cyd", "waiter")]);
    let next = edits.iter().fold(KITCHEN.to_owned(), |xml, (old, new)| {
        assert!(xml.contains(old), "{old}");
        xml.replace(old, new)
    });
    run.files = vec![("next", next.leak()), ("first", KITCHEN)];
    run
}

const STAFF: &str = "bob commit-mission s cooking \n cyd commit-mission s waiting";
const SLOWER: (&str, &str) = ("10 minutes", "1 hour");

#[test]
fn preserving_keeps_instances_as_they_are() {
    let mut run = kitchen(&[SLOWER]);
    let before = run.script(STAFF).artifact("s").instances();
    run.script("advance 9 minutes \n admin reorganise next \n =");
    assert_eq!(run.artifact("s").instances(), before);
    run.script("advance 61 seconds \n - obligation(cyd,done(s,order,cyd)) unfulfilled");
}

#[test]
fn revising_issues_them_again_with_the_new_time() {
    kitchen(&[SLOWER]).script(STAFF).script(
        "advance 9 minutes
         admin reorganise revise next
           - obligation(cyd,done(s,order,cyd)) inactive
           + obligation(cyd,done(s,order,cyd))
         advance 1 hour
           ~ order
         advance 1 millisecond
           - obligation(cyd,done(s,order,cyd)) unfulfilled",
    );
}

#[test]
fn what_ran_out_of_time_is_asked_again_only_after_a_reset() {
    for continuity in ["preserve", "revise"] {
        kitchen(&[SLOWER]).script(STAFF).script(&format!(
            "advance 11 minutes
             admin reorganise {continuity} next
               ~ order
             admin reset-goal s order
               + obligation(cyd,done(s,order,cyd))"
        ));
    }
}

#[test]
fn a_norm_that_keeps_its_id_but_asks_for_something_else_starts_afresh() {
    kitchen(&[(r#"role="waiter" mission="waiting""#, r#"role="waiter" mission="cooking""#)]).script(
        "admin reorganise next
           - obligation(cyd,committed(cyd,waiting,s)) inactive
           + obligation(cyd,committed(cyd,cooking,s))",
    );
}

#[test]
fn a_refusal_names_every_obstacle() {
    let mut run = kitchen(&[
        (r#"<role id="waiter" max="2"/>"#, ""),
        (r#""cook" max="2""#, r#""cook" max="0""#),
        ("n1\" type=\"obligation\" role=\"cook", "n1\" type=\"obligation\" role=\"chef"),
    ]);
    let refusal = run.script(STAFF).step("admin reorganise next").unwrap_err();
    assert_eq!(refusal.reason().to_string(), "role_in_group(cyd,waiter,g)");
    assert_eq!(
        refusal.to_string(),
        "cyd plays waiter in g, which would have no such role; \
         role cook in g has 1 player, and its maximum would be 0; \
         group g would be responsible for s without being well formed; \
         bob is committed to cooking in s, and would have no role that permits it"
    );
}

#[test]
fn what_is_in_use_cannot_go() {
    kitchen(&[("\"job\"", "\"task\"")]).script(
        "bob reorganise next
           ! not_owner(bob)
         admin reorganise next
           ! type_in_use(job,s)
         admin destroy s
         admin reorganise next
         admin create-scheme s job
           ! not_found(scheme_type,job)
         admin create-scheme s task",
    );
    let lax = property("default_management", "ignore");
    kitchen(&[("\"cooking\"", "\"baking\""), (&property("mission_cardinality", "prohibition"), &lax)])
        .script(STAFF)
        .script("admin reorganise next \n ! mission_in_use(bob,cooking,s)");
    for definition in ["<npl-norms> busy(hall).", "<npl-norms> busy(X) :- spill(X)."] {
        kitchen(&[("<npl-norms>", definition)]).script(
            "admin add-fact s busy(hall)
             admin reorganise next
               ! fact_in_use(busy(hall),s)
             admin remove-fact s busy(hall)
             admin reorganise next",
        );
    }
}

#[test]
fn marks_of_goals_that_are_gone_go_for_good() {
    kitchen(&[("\"order\"", "\"greet\"")]).script(STAFF).script(
        "cyd set-argument s order Table 4
         cyd goal-achieved s order
         admin reorganise next
           - done(s,order,cyd)
           - satisfied(s,order)
           - argument(s,order,'Table',4)
           - obligation(bob,done(s,roast,bob)) inactive
           + obligation(cyd,done(s,greet,cyd))
         admin reorganise first
           - obligation(cyd,done(s,greet,cyd)) inactive
           + obligation(cyd,done(s,order,cyd))
           ~ satisfied(s,order)",
    );
}

#[test]
fn a_constraint_that_becomes_broken_in_a_group_wakes_the_norms_of_its_schemes() {
    let tolerant = property("default_management", "prohibition");
    kitchen(&[
        (r#""cook" max="2""#, r#""cook" max="0""#),
        ("#mc", "#role_cardinality"),
        (&property("mission_cardinality", "prohibition"), &tolerant),
    ])
    .script(
        "admin reorganise next
           - well_formed(g)
           + violation(g,role_cardinality)
           + obligation(cyd,committed(cyd,amends,s))
         admin reorganise first
           + well_formed(g)
           - violation(g,role_cardinality)
           - obligation(cyd,committed(cyd,amends,s)) inactive",
    );
}

#[test]
fn formation_is_judged_once_every_group_has_moved() {
    kitchen(&[(r#""cook" min="1""#, r#""cook" min="0""#)]).script(
        "admin create-group a team
         admin create-group z station
         admin set-parent-group z a
         admin create-scheme t job
         ana adopt-role a chef
         admin add-scheme-when-formed a t
         admin reorganise next
           + well_formed(a)
           + responsible(z,t)
           + obligation(ana,committed(ana,cooking,t))
         admin reorganise first
           ! well_formed_responsible(a,t)",
    );
}

#[test]
fn amendments_give_way_to_the_new_specification() {
    kitchen(&[]).script(
        "admin add-role g porter
         dan adopt-role g porter
         admin reorganise next
           ! role_in_group(dan,porter,g)
         dan leave-role g porter
         admin reorganise next
         admin add-role g guest
         dan adopt-role g porter
           ! role_in_group",
    );
}
