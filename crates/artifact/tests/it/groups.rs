use guildhall_artifact::{Details, Error};

use crate::support::{KITCHEN, Run, property, specification};

const JOB: &str = r#"<goal id="work"/><mission id="m" min="1"><goal id="work"/></mission>"#;

fn kitchen() -> Run {
    let mut run = Run::new(KITCHEN);
    run.script("admin create-group g team \n admin create-group sub station \n admin create-scheme s job");
    run
}

#[test]
fn roles_are_bounded_and_repeats_change_nothing() {
    let mut run = kitchen();
    run.script(
        "ana adopt-role g chef
           + play(ana,chef,g)
           + well_formed(g)
         ana adopt-role g chef
           =
         bob leave-role g chef
           =
         bob adopt-role g chef
           ! role_cardinality(chef,g,2,1)
         bob adopt-role g pilot
           ! role_in_group(bob,pilot,g)",
    );
    let refusal = run.step("bob adopt-role g chef").unwrap_err().to_string();
    assert_eq!(refusal, "role chef in g already has its maximum of 1 player");
}

#[test]
fn compatibility_follows_inheritance_and_reaches_subgroups_only_if_it_says_so() {
    let both = "ana adopt-role g chef \n ana adopt-role g cook \n ana adopt-role g waiter \n ana adopt-role sub cook";
    kitchen().script(both).script("ana adopt-role sub waiter");
    Run::new(&KITCHEN.replace(r#" extends-subgroups="true""#, ""))
        .script("admin create-group g team \n admin create-group sub station")
        .script(both)
        .script("ana adopt-role sub waiter \n ! role_compatibility(ana,cook,waiter,sub)");
}

#[test]
fn formation_rises_to_the_parent_and_responsibility_descends() {
    kitchen().script(
        "ana adopt-role g chef
         admin add-scheme g s
         admin set-parent-group sub g
           ! well_formed_responsible
         bob adopt-role sub cook
         admin set-parent-group sub g
           + subgroup(sub,g)
           + responsible(sub,s)
           + obligation(bob,committed(bob,cooking,s))
         admin set-parent-group sub g
           =
         admin remove-scheme g s
           - responsible(sub,s)
           - obligation(bob,committed(bob,cooking,s)) inactive
         bob leave-role sub cook
           - well_formed(sub)
           - well_formed(g)",
    );
}

#[test]
fn subgroups_are_checked_and_can_move() {
    kitchen().script(
        "admin create-group other station
         admin create-group h team
         admin set-parent-group h g
           ! subgroup_in_group(h,team,g)
         admin set-parent-group sub g
         admin set-parent-group other g
           ! subgroup_cardinality(station,g,2,1)
         admin set-parent-group g sub
           ! invalid_argument
         admin set-parent-group g g
           ! invalid_argument
         admin set-parent-group sub s
           ! invalid_argument
         admin set-parent-group sub h
           - subgroup(sub,g)
           + subgroup(sub,h)
         admin set-parent-group other g",
    );
}

#[test]
fn a_waiting_scheme_is_taken_up_whatever_makes_the_group_well_formed() {
    let waiting = "admin set-parent-group sub g
                   admin add-scheme-when-formed g s
                     =
                   ana adopt-role g chef
                     ~ responsible";
    kitchen().script(waiting).script("bob adopt-role sub cook \n + responsible(g,s) \n + responsible(sub,s)");
    kitchen().script(waiting).script("admin destroy sub \n + responsible(g,s)");
    for cancel in ["admin remove-scheme g s", "admin destroy s \n admin create-scheme s job"] {
        kitchen()
            .script(waiting)
            .script(cancel)
            .script("bob adopt-role sub cook \n + well_formed(g) \n ~ responsible");
    }
    kitchen().script("ana adopt-role g chef \n admin add-scheme-when-formed g s \n + responsible(g,s)");
}

#[test]
fn leaving_a_role_that_a_scheme_needs_is_refused_by_the_scheme() {
    let mut run = Run::staffed(KITCHEN, &[("ana", "chef"), ("bob", "waiter")]);
    run.script("bob commit-mission s waiting \n admin remove-scheme g s \n ! mission_permission");
    let Err(Error::Refused(refusal)) = run.step("bob leave-role g waiter") else { panic!("accepted") };
    assert_eq!((refusal.norm.as_str(), refusal.artifact.as_str()), ("mission_permission", "s"));
    let Details::Group(group) = run.artifact("g").state().details else { panic!("not a group") };
    assert_eq!(group.roles[2].players, ["bob".parse().unwrap()]);
    assert_eq!(group.schemes, ["s".parse().unwrap()]);
}

#[test]
fn a_constraint_can_be_tolerated_or_ignored_and_a_norm_can_answer_it() {
    let team = r#"<roles><role id="boss" max="1"/><role id="guard"/></roles>"#;
    for (mode, shown) in [("prohibition", "+ violation(g,role_cardinality)"), ("ignore", "~ violation")] {
        let normative = property("default_management", mode)
            + r##"<norm id="n" type="obligation" role="guard" mission="m" condition="#role_cardinality"/>"##;
        Run::staffed(&specification(team, JOB, &normative), &[("ana", "boss"), ("gil", "guard")]).script(
            &format!(
                "bob adopt-role g boss
               {shown}
               - well_formed(g)
               + obligation(gil,committed(gil,m,s))
             admin create-scheme t job
             admin add-scheme g t
               + obligation(gil,committed(gil,m,t))
             bob leave-role g boss
               ~ + violation
               - obligation(gil,committed(gil,m,s)) inactive
               - obligation(gil,committed(gil,m,t)) inactive"
            ),
        );
    }
}

#[test]
fn destroying_a_group_is_judged_like_leaving_its_roles() {
    Run::staffed(KITCHEN, &[("ana", "chef")]).script(
        "admin destroy g
           ! well_formed_responsible
         admin create-group sub station
         bob adopt-role sub cook
         admin set-parent-group sub g
         admin remove-scheme g s
         admin destroy g
           - play(ana,chef,g)
           - subgroup(sub,g)
           - well_formed(g)
         ana adopt-role g chef
           ! not_found(artifact,g)",
    );
    let norm = r#"<norm id="n" type="obligation" role="r" mission="m"/>"#;
    let xml = specification(r#"<roles><role id="r"/></roles>"#, JOB, norm);
    Run::staffed(&xml, &[("ana", "r")])
        .script("ana commit-mission s m \n admin destroy g \n ! mission_permission");
    Run::staffed(&xml, &[("ana", "r")])
        .script("admin destroy g \n - responsible(g,s) \n - obligation(ana,committed(ana,m,s)) inactive");
}

#[test]
fn a_hierarchy_too_deep_to_spell_out_still_works() {
    let chain: String =
        (1..500).map(|n| format!(r#"<role id="r{n}"><extends role="r{}"/></role>"#, n - 1)).collect();
    let team = r#"<roles><role id="r499"/><role id="r7"/><role id="apart"/></roles>"#;
    let xml = specification(team, JOB, r#"<norm id="n" type="permission" role="r0" mission="m"/>"#).replace(
        "<structural-specification>",
        &format!(r#"<structural-specification><role-definitions><role id="r0"/>{chain}</role-definitions>"#),
    );
    let mut run = Run::staffed(&xml, &[("ana", "r499"), ("ana", "r7")]);
    assert!(run.artifact("g").program().contains("nopl_extends"));
    run.script("ana commit-mission s m \n ana adopt-role g apart \n ! role_compatibility");
}
