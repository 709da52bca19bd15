//! What loads but cannot work, and the look-alikes that can.

use crate::support::*;

#[track_caller]
fn assert_lints(edits: &[(&str, &str)], expected: &[&str]) {
    assert_problems(&checked(&edited(edits)), expected);
}

#[test]
fn a_sound_specification_has_none() {
    assert_lints(&[], &[]);
}

#[test]
fn a_mission_no_role_may_take() {
    let unnormed = ("mission=\"lead\"", "mission=\"watch\"");
    assert_lints(&[unnormed], &["45 warning [lead] no role may take the mission `lead`"]);
    assert_lints(&[unnormed, ("mission_left", "mission_permission")], &[]);
    assert_problems(&load(edited(&[unnormed])).1, &[]);
}

#[test]
fn a_role_no_group_offers() {
    let unlisted = ("<role id=\"director\" min", "<role id=\"directer\" min");
    let expected = [
        "6 warning [director] no group offers the role `director`",
        "45 warning [lead] no role that a group offers may take the mission `lead`",
    ];
    assert_lints(&[unlisted], &expected);
    assert_lints(&[unlisted, ("mission_left", "role_in_group")], &[]);
}

#[test]
fn a_leaf_goal_in_no_mission() {
    assert_lints(
        &[("<goal id=\"point\"/>", "")],
        &["30 warning [point] the leaf goal `point` is in no mission"],
    );
    assert_lints(
        &[("location=", "min=\"0\" location=")],
        &["30 warning [point] the leaf goal `point` has a `min` of 0"],
    );
}

#[test]
fn a_goal_nobody_can_achieve() {
    let root = |attribute| [("ds=", attribute)];
    assert_lints(
        &root("type=\"achievement\" ds="),
        &["25 warning [survey] nobody can achieve the achievement goal"],
    );
    assert_lints(&root("min=\"1\" ds="), &["25 warning [survey] nobody can achieve the goal"]);
    assert_lints(&root("type=\"achievement\" min=\"0\" ds="), &[]);
    let crowd = "27 warning [schedule] the goal `schedule` must be achieved by 2 agents, but its missions take at most 1";
    assert_lints(&[("ttf=", "min=\"2\" ttf=")], &[crowd]);
}

#[test]
fn a_mission_minimum_above_what_groups_supply() {
    let needing = |min| ("id=\"watch\" min=\"2\"", min);
    assert_lints(&[needing("id=\"watch\" min=\"4\"")], &[]);
    let five = needing("id=\"watch\" min=\"5\"");
    let short = "46 warning [watch] the mission `watch` needs 5 agents, but a root group and its subgroups can supply only 4";
    assert_lints(&[five], &[short]);
    assert_lints(&[five, ("role=\"observer\"", "role=\"member\"")], &[]);
    assert_lints(&[five, ("id=\"dome\" min=\"1\" max=\"2\"", "id=\"dome\"")], &[]);
}

#[test]
fn an_unknown_property_value() {
    let value = "52 warning [prohibiton] unknown property value `prohibiton`; it must be `fail`, `prohibition` or `ignore` (did";
    assert_lints(&[("prohibition", "prohibiton")], &[value]);
    assert_lints(
        &[("mission_left", "mision_left")],
        &["52 warning [mision_left] `mision_left` is not a constraint"],
    );
}

#[test]
fn a_predicate_nothing_defines() {
    let typo = ("failed(S", "faild(S");
    assert_lints(
        &[typo],
        &["36 warning [faild] nothing defines the predicate `faild/2` (did you mean `failed`?)"],
    );
    assert_lints(
        &[("clouds,_,_", "clouds")],
        &["40 warning [raised] nothing defines the predicate `raised/1` (did you mean `raised/3`?)"],
    );
    let defined =
        ("<properties>", "<npl-norms>faild(S, G) :- failed(S, G) &amp; windy.</npl-norms><properties>");
    assert_lints(&[typo, defined], &["52 warning [windy] nothing defines the predicate `windy/0`"]);
}

#[test]
fn a_condition_that_names_what_is_not_there() {
    let warning = "the condition names the goal `expos`, and there is none (did you mean `expose`?)";
    let found = checked(&edited(&[("expose)", "expos)")]));
    assert_eq!(found.iter().map(|found| found.split("] ").last()).collect::<Vec<_>>(), [Some(warning)]);
}

#[test]
fn a_predicate_that_the_scheme_defines_already() {
    let norms =
        ("<properties>", "<npl-norms>enabled(a, b). ready(a, b). enabled(c).</npl-norms><properties>");
    assert_lints(
        &[norms],
        &["52 warning [npl-norms] the predicate `enabled` belongs to the generated program"],
    );
}

#[test]
fn the_translation_passes_the_check_of_npl() {
    let text = guildhall_translator::nopl::translate(&load(OBSERVATORY).0);
    assert_problems(&summary(&guildhall_translator::check_npl("o.npl", text.as_bytes())), &[]);
}
