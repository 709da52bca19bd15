//! Other ways to write the same specification.

use crate::support::*;

#[track_caller]
fn assert_same(text: &str, warnings: &[&str]) {
    let (specification, found) = load(text);
    assert_eq!(specification, load(OBSERVATORY).0);
    assert_problems(&found, warnings);
}

#[test]
fn any_namespace_version_and_prologue() {
    assert_same(&edited(&[(r#" os-version="1.1" xmlns="http://moise.sourceforge.net/os""#, "")]), &[]);
    let schema = r#"xmlns="urn:fork" xmlns:xsi="urn:xsi" xsi:schemaLocation="a b""#;
    assert_same(&edited(&[(r#"xmlns="http://moise.sourceforge.net/os""#, schema)]), &[]);
    let prologue = "?><?xml-stylesheet href='a'?><!DOCTYPE x SYSTEM 'x.dtd'><!-- <a> -- & -->";
    assert_same(&format!("\n  {}", edited(&[("?>", prologue)])), &[]);
}

#[test]
fn prefixed_elements() {
    let prefixed = edited(&[("<", "<m:"), ("<m:/", "</m:"), ("<m:?", "<?"), ("xmlns=", "xmlns:m=")]);
    assert_same(&prefixed, &[]);
    let rebound = r#"<m:role xmlns:m="http://moise.sourceforge.net/os" id="member"/>"#;
    assert_same(&edited(&[(r#"<role id="member"/>"#, rebound)]), &[]);
}

#[test]
fn sections_in_any_order() {
    let (start, end) =
        (OBSERVATORY.find("<normative").unwrap(), OBSERVATORY.find("</organisational").unwrap());
    let normative = &OBSERVATORY[start..end];
    assert_same(&edited(&[(normative, ""), ("<structural", &format!("{normative}<structural"))]), &[]);
}

#[test]
fn spaces_case_and_short_forms() {
    let edits = [
        ("\"sequence\"", "' Sequence'"),
        ("\"true\"", "\"TRUE\""),
        ("role=\"director\"", "ROLE = \"\n director&#32;\""),
        ("2 hours", "120min"),
        ("1 day", " 24H "),
        ("min=\"2\">\n", "min=\" 2 \" max=\"Unbounded\">\n"),
        ("id=\"warn\"", "id=\"w&#x61;rn\""),
        ("<goal id=\"tarp\"/></plan>", "<goal id=\"tarp\" ttf=\"\" ds=\" \"></goal ></plan>"),
    ];
    assert_same(&edited(&edits), &[]);
}

#[test]
fn old_names() {
    let edits = [
        ("subgroups", "sub-groups"),
        ("normative-specification", "deontic-specification"),
        ("<norm id=\"n1\"", "<deontic-relation"),
        ("<norm id=\"n2\"", "<deontic-relation"),
        ("report", "exception-specification"),
        ("<argument id=\"cover\"", "<exception-argument id=\"cover\""),
        ("raise-goal", "raising-goal"),
        ("handle-goal", "handling-goal"),
    ];
    assert_same(&edited(&edits), &[]);
}

#[test]
fn what_is_foreign_is_ignored_with_a_warning() {
    let edits = [
        ("<role id=\"member\"/>", "<role id=\"member\" colour=\"red\"/><ui:role id=\"x\"/>"),
        ("<link-types>", "<layout><role id=\"y\"/>text</layout><link-types>"),
        ("location=", "tff=\"1 s\" location="),
        ("<depends-on", "<goal id=\"stray\"/><depends_on/>note<depends-on"),
    ];
    let warnings = [
        "7 warning [colour] `colour` is not an attribute of `role`",
        "7 warning [ui:role] `ui:role` is not an element of `role-definitions`",
        "9 warning [layout]",
        "30 warning [tff] `tff` is not an attribute of `goal`, and is ignored (did you mean `ttf`?)",
        "31 warning [goal] `goal` is not an element of `goal`, and is ignored (it belongs in `plan`)",
        "31 warning [depends_on] `depends_on` is not an element of `goal`, and is ignored (did you mean",
        "31 warning [note] text in `goal` is ignored",
    ];
    assert_same(&edited(&edits), &warnings);
}

#[test]
fn a_group_cannot_be_monitored() {
    let text = edited(&[("id=\"site\"", "id=\"site\" monitoring-scheme=\"night\"")]);
    assert_same(&text, &["10 warning [night] `monitoring-scheme` has no effect on a group"]);
}

#[test]
fn a_time_with_no_unit_sets_no_deadline() {
    let (specification, warnings) = load(edited(&[("2 hours", "200")]));
    assert_eq!(specification.schemes[0].goals[1].time_to_fulfil, None);
    assert_problems(&warnings, &["27 warning [200] the time `200` has no unit"]);
}
