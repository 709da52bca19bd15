//! Changes to one group or scheme.

use guildhall_artifact::{Artifact, Bounds, Details, Limits, Origin};
use guildhall_logic::parse_term;

use crate::support::{KITCHEN, Run};

fn kitchen() -> Run {
    Run::staffed(KITCHEN, &[("ana", "chef"), ("bob", "cook"), ("cyd", "waiter")])
}

#[test]
fn new_bounds_are_enforced_shown_and_kept_to_one_group() {
    let mut run = kitchen();
    run.script(
        "admin create-group other team
         admin set-cardinality g role chef 1 2
         admin set-cardinality g role chef 1 2
           =
         dan adopt-role g chef
         eve adopt-role g chef
           ! role_cardinality(chef,g,3,2)
         admin set-cardinality g role chef 1 1
           ! role_cardinality(chef,g,2,1)
         admin set-cardinality g subgroup station 1 1
           ! well_formed_responsible(g,s)
         ana adopt-role other chef
         dan adopt-role other chef
           ! role_cardinality(chef,other,2,1)",
    );
    let Details::Group(group) = run.artifact("g").state().details else { panic!() };
    assert_eq!(group.roles[0].bounds, Bounds { min: 1, max: Some(2) });
    assert!(run.artifact("g").program().contains("nopl_role_max(chef, 2)"));
    let formula = parse_term("nopl_role_max(chef,2)").unwrap();
    assert_eq!(run.organisation.query(&"g".parse().unwrap(), &formula, 1).unwrap().len(), 1);
}

#[test]
fn a_change_of_formation_reaches_the_parent_and_its_waiting_scheme() {
    Run::new(KITCHEN).script(
        "admin create-group g team
         admin create-group sub station
         admin create-scheme s job
         admin set-parent-group sub g
         ana adopt-role g chef
         admin add-scheme-when-formed g s
         admin set-cardinality sub role cook 0 unlimited
           + well_formed(sub)
           + well_formed(g)
           + responsible(sub,s)
           + obligation(ana,committed(ana,cooking,s))",
    );
}

#[test]
fn an_added_role_keeps_its_place_in_the_hierarchy_and_inherited_compatibilities() {
    kitchen().script(
        "admin create-group sub station
         admin add-role sub chef 0 1
         admin add-role sub chef
           =
         ana adopt-role sub chef
         ana adopt-role sub waiter
         bob adopt-role sub chef
           ! role_cardinality(chef,sub,2,1)
         admin add-role sub porter
         ana adopt-role sub porter
           ! role_compatibility
         dan adopt-role sub porter",
    );
}

#[test]
fn an_added_mission_goes_to_the_roles_that_it_names() {
    kitchen().script(
        "admin add-mission s plating serve permit chef oblige waiter
           + permission(ana,committed(ana,plating,s))
           + permission(cyd,committed(cyd,plating,s))
           ~ bob
         admin add-mission s plating serve permit chef oblige waiter
           =
         bob commit-mission s plating
           ! mission_permission(bob,plating,s)
         admin set-cardinality s mission plating 1 1
           + obligation(cyd,committed(cyd,plating,s))
           ~ obligation(ana
         admin add-mission s tasting order
           + permission(bob,committed(bob,tasting,s))
         bob commit-mission s tasting
         bob goal-achieved s order
           + done(s,order,bob)",
    );
}

#[test]
fn obligations_keep_their_ids_and_deadlines_and_amendments_survive_a_restore() {
    let mut run = kitchen();
    let before = run.artifact("s").instances();
    run.script(
        "advance 5 minutes \n admin set-cardinality s mission cooking 2 3 \n admin add-mission s extra serve",
    );
    let (scheme, after) = (run.artifact("s"), run.artifact("s").instances());
    for old in &before {
        assert!(
            after.iter().any(|new| (new.id, &new.aim, &new.deadline) == (old.id, &old.aim, &old.deadline)),
            "{old:?}"
        );
    }
    let restored = Artifact::restore(
        run.organisation.blueprint(),
        scheme.id().clone(),
        0,
        scheme.image(),
        Origin::Journal,
    )
    .unwrap();
    assert_eq!((restored.state(), restored.program()), (scheme.state(), scheme.program()));
}

#[test]
fn mistakes_are_named() {
    kitchen().script(
        "bob add-role g porter
           ! not_owner(bob,g)
         admin add-role s porter
           ! invalid_argument(\"s is a scheme, which has no operation add-role
         admin set-cardinality g mission cooking 0 1
           ! invalid_argument(\"a group has no missions
         admin set-cardinality g role cock 0 1
           ! not_found(role,cock)
         admin set-cardinality g subgroup team 0 1
           ! not_found(subgroup_type,team)
         admin set-cardinality g role cook 2 1
           ! invalid_argument(\"the minimum, 2, is above
         admin set-cardinality g role cook -1 1
           ! invalid_argument(\"MIN is a whole number
         admin add-mission s cooking roast
           ! invalid_argument(\"the scheme already has a mission cooking
         admin add-mission s m toast
           ! not_found(goal,toast)
         admin add-mission s m roast apologise
           ! invalid_argument(\"a mission cannot have goals of both
         admin add-mission s m permit cook
           ! invalid_argument(\"write this as",
    );
}

#[test]
fn amendments_are_bounded_in_number_and_size() {
    let mut run = Run::new(KITCHEN);
    run.script("admin create-group g station");
    for n in 0..127 {
        run.script(&format!("admin add-role g r{n} 0 1"));
    }
    run.script(
        "admin add-role g last 0 1
         admin add-role g beyond
           ! limit_exceeded(program_size
         admin set-cardinality g role last 0 2",
    );
    let mut limits = Limits::default();
    limits.program_size = run.artifact("g").program().len();
    run.organisation = run.organisation.with_limits(limits);
    run.script("admin set-cardinality g role last 0 20 \n ! limit_exceeded(program_size");
}
