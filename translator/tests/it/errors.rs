//! Files that do not load, and what is said about them.

use guildhall_translator::{Limits, Sources, check_npl, read};

use crate::support::*;

#[track_caller]
fn assert_errors(cases: &[(&str, &str, &str)]) {
    for (from, to, expected) in cases {
        let Err(problems) = try_load(edited(&[(from, to)])) else { return assert_problems(&[], &[expected]) };
        assert_problems(&summary(&problems), &[expected]);
    }
}

#[test]
fn unknown_names_get_a_suggestion() {
    assert_errors(&[
        (
            "role=\"observer\"",
            "role=\"observor\"",
            "54 error [observor] unknown role `observor` (did you mean `observer`?)",
        ),
        (
            "to=\"mechanic\"",
            "to=\"Mechanic\"",
            "19 error [Mechanic] unknown role `Mechanic` (did you mean `mechanic`?)",
        ),
        (
            "goal=\"point\"",
            "goal=\"dome\"",
            "31 error [dome] unknown goal `dome` (it must be a goal of this scheme)",
        ),
        (
            "<goal id=\"schedule\"/>",
            "<goal id=\"shedule\"/>",
            "45 error [shedule] unknown goal `shedule` (did you mean `sch",
        ),
        ("target=\"expose\"", "target=\"x\"", "36 error [x] unknown goal `x`"),
        (
            "mission=\"lead\"",
            "mission=\"leed\"",
            "53 error [leed] unknown mission `leed` (did you mean `lead`?)",
        ),
        (
            "mission=\"lead\"",
            "mission=\"day.lead\"",
            "53 error [day.lead] unknown mission `day.lead` (there is a mission `lead`",
        ),
        (
            "id=\"night\"",
            "id=\"night\" monitoring-scheme=\"audit\"",
            "24 error [audit] unknown scheme `audit`",
        ),
        (
            "id=\"n2\"",
            "condition=\"#mision_left\"",
            "54 error [#mision_left] unknown constraint `mision_left` (did you mean",
        ),
    ]);
}

#[test]
fn bad_values() {
    assert_errors(&[
        (
            "\"choice\"",
            "\"choise\"",
            "41 error [choise] `operator` must be `sequence`, `parallel` or `choice`, not `choise` (did",
        ),
        (" operator=\"choice\"", "", "41 error [plan] `plan` needs a value for `operator`"),
        (
            "\"permission\"",
            "\"prohibition\"",
            "54 error [prohibition] `type` must be `obligation` or `permission`",
        ),
        (
            "id=\"dome\" min=\"1\"",
            "id=\"dome\" min=\"3\"",
            "14 error [3] `min` is 3, which is above `max`, 2",
        ),
        ("arity=\"1\"", "arity=\"-1\"", "38 error [-1] `arity` must be a whole number"),
        ("bi-dir=\"true\"", "bi-dir=\"yes\"", "19 error [yes] `bi-dir` must be `true` or `false`"),
        ("2 hours", "dusk", "27 error [dusk] `dusk` is not a duration"),
        ("id=\"n1\"", "id=\"$n\"", "53 error [$n] the name `$n` cannot begin with `$`"),
        ("id=\"n1\"", "id=\"a&#10;b\"", "53 error [a&#10;b] the name `a\nb` has a control character"),
    ]);
}

#[test]
fn npl_mistakes_are_placed_in_the_xml() {
    let norms = "<npl-norms>a :- 1 &lt; 2.\n<![CDATA[b :- a & ]]> ].</npl-norms></normative-specification>";
    assert_errors(&[
        ("&amp; failed(S,expose)", "&amp; a &amp; ]", "36 error []] expected"),
        ("</normative-specification>", norms, "56 error []] expected"),
    ]);
}

#[test]
fn cycles() {
    assert_errors(&[
        (
            "<role id=\"member\"/>",
            "<role id=\"member\"><extends role=\"observer\"/></role>",
            "5 error [observer] roles form a cycle: `observer` extends `member`, which extends `observer`",
        ),
        (
            "goal=\"point\"",
            "goal=\"expose\"",
            "31 error [expose] goals form a cycle: `expose` waits for itself",
        ),
        (
            "<argument id=\"Field\"",
            "<depends-on goal=\"point\"/><argument id=\"Field\"",
            "27 error [schedule] goals form a cycle: `schedule` waits for `point`, which waits for `schedule`",
        ),
        (
            "id=\"night\"",
            "id=\"night\" monitoring-scheme=\"night\"",
            "24 error [night] a scheme cannot be its own",
        ),
    ]);
}

#[test]
fn a_cycle_that_a_choice_escapes_is_no_error() {
    let waiting = |goal| format!("<goal id=\"{goal}\"><depends-on goal=\"shelter\"/></goal>");
    let plan = "<goal id=\"close\"/><goal id=\"tarp\"/></plan>";
    assert_problems(
        &load(edited(&[(plan, &format!("{}<goal id=\"tarp\"/></plan>", waiting("close")))])).1,
        &[],
    );
    let problems =
        try_load(edited(&[(plan, &format!("{}{}</plan>", waiting("close"), waiting("tarp")))])).unwrap_err();
    assert_problems(
        &summary(&problems),
        &["41 error [close] goals form a cycle", "41 error [tarp] goals form a cycle"],
    );
}

#[test]
fn things_that_must_be_one() {
    let monitored =
        r#"<scheme id="m" monitoring-scheme="night"><goal id="point"/></scheme><scheme id="night">"#;
    assert_errors(&[
        ("id=\"dome\"", "id=\"site\"", "14 error [site] the group `site` is defined twice"),
        (
            "</scheme>",
            "<mission id=\"lead\"/></scheme>",
            "49 error [lead] the mission `lead` is defined twice",
        ),
        ("</scheme>", "<goal id=\"extra\"/></scheme>", "49 error [goal] a scheme has one root goal"),
        ("</scheme>", "</scheme><scheme id=\"day\"/>", "49 error [scheme] the scheme `day` has no goal"),
        ("</handle-goal>", "<plan/></handle-goal>", "42 error [plan] a goal has one plan"),
        (
            "<link-types>",
            "<group-specification id=\"x\"/><link-types>",
            "10 error [group-specification] a spec",
        ),
        ("<scheme id=\"night\">", monitored, "24 error [night] both schemes have a goal `point`"),
    ]);
}

#[test]
fn malformed_xml() {
    assert_errors(&[
        (
            "</roles>\n      <links>",
            "\n<links>",
            "21 error [group-specification] expected the end of `roles`, found the end of `group-specification` (`roles` opens on line 11",
        ),
        (
            "</organisational-specification>",
            "",
            "2 error [organisational-specification] `organisational-specification` is never closed",
        ),
        ("Boötes &amp;", "Boötes &", "25 error [&] `&` cannot stand alone in XML (write `&amp;`)"),
        ("ö", "&ouml;", "25 error [&ouml;] unknown entity `&ouml;`"),
        ("arity=\"1\"", "arity=1", "38 error [1] expected a value in straight quotes"),
        ("arity=\"1\"", "arity=\"1\" arity=\"2\"", "38 error [arity] the attribute `arity` is given twice"),
        ("id=\"n2\"", "id=\"n2", "54 error [<] a quote in this tag is never closed"),
        ("<links>", "<!-- <links>", "12 error [<] this comment is never closed"),
        (
            "<norm id=\"n2\"",
            "<npl-norms>a :- 1 < 2.</npl-norms><norm id=\"n2\"",
            "54 error [<] expected text",
        ),
        (
            "?>",
            "?><!DOCTYPE a [<!ENTITY b 'c'>]>",
            "1 error [<!ENTITY] a DOCTYPE that declares entities is refused",
        ),
        (
            "organisational-specification",
            "project",
            "2 error [project] expected `organisational-specification`",
        ),
        (
            "</organisational-specification>",
            "</organisational-specification><b/>",
            "56 error [b] `b` comes after",
        ),
    ]);
    assert_problems(
        &summary(&try_load("").unwrap_err()),
        &["1 error [] expected `<organisational-specification>`"],
    );
    assert_problems(&summary(&try_load("{}").unwrap_err()), &["1 error [{}] expected `<organisational-spec"]);
}

#[test]
fn all_problems_come_at_once_in_file_order() {
    let text =
        edited(&[("role=\"observer\"", "role=\"x\""), ("2 hours", "dusk"), ("to=\"mechanic\"", "too=\"a\"")]);
    let expected = ["19 error [compatibility]", "19 warning [too]", "27 error [dusk]", "54 error [x]"];
    assert_problems(&checked(&text), &expected);
}

#[test]
fn a_flood_of_errors_is_counted() {
    let problems =
        try_load(edited(&[("<goal id=\"schedule\"/>", &"<goal id=\"x\"/>".repeat(700))])).unwrap_err();
    assert_eq!((problems.len(), &*problems[500].message), (501, "200 more errors are not shown"));
}

#[test]
fn each_limit_names_itself() {
    let limited = |lower: fn(&mut Limits)| {
        let mut limits = Limits::default();
        lower(&mut limits);
        summary(&read(&Sources::new("o.xml", OBSERVATORY).with_include("a", ""), &limits).unwrap_err())
    };
    assert_problems(
        &limited(|it| it.bytes = 99),
        &["0 error [] the specification is larger than the limit of 99 bytes"],
    );
    assert_problems(
        &limited(|it| it.depth = 8),
        &["31 error [depends-on] elements are nested deeper than the limit of 8"],
    );
    assert_problems(
        &limited(|it| it.files = 0),
        &["0 error [] the specification includes more than the limit of 0"],
    );
    assert_problems(
        &limited(|it| it.types = 2),
        &["24 error [scheme] there are more groups and schemes than the limit"],
    );
}

#[test]
fn npl_programs_are_checked() {
    assert_problems(&summary(&check_npl("a.npl", b"scope a {\r  p(1). // one\r  q :- p(_).\r}")), &[]);
    let problems = check_npl("a.npl", b"scope a {\r\n  norm n: .lenght([], 0) -> fail(x).\r\n}");
    assert_eq!((problems.len(), problems[0].line, problems[0].column), (1, 2, 11));
    assert!(problems.to_string().contains("length"), "{problems}");
}

#[test]
fn a_small_file_cannot_stand_for_huge_programs() {
    let with_norms = |count| {
        let scheme = |n| format!("<scheme id='s{n}'><goal id='g'/><mission id='watch'/></scheme>");
        let schemes = (0..1_000).map(scheme).collect::<String>() + "</functional";
        let norms = "<norm type='permission' role='soc' mission='watch'/>".repeat(count) + "</normative";
        try_load(edited(&[("</functional", &schemes), ("</normative", &norms)]))
    };
    assert!(with_norms(10).is_ok());
    let expected = "2 error [organisational-specification] the specification's programs would be larger than";
    assert_problems(&summary(&with_norms(1_000).unwrap_err()), &[expected]);
}
