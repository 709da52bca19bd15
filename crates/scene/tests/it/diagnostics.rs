use guildhall_logic::Position;
use guildhall_scene::check;

fn report(text: &str) -> Vec<String> {
    let line = |fault: guildhall_logic::Diagnostic| {
        format!("{} {:?} {fault}", Position::of(text, fault.span.start), fault.severity)
    };
    check(text).into_iter().map(line).collect()
}

#[test]
fn every_error_is_reported_with_its_place() {
    let text = "p(1\n.\ninclude folow_protocol.\nq(2)\nq(X) ~> add(A * B < X).\nq(X) ; q(Y) ~> z.\no(T), T < 1, T > 1.\nround 5 secnds.\nq(X) & sat(q) ~> add(X).";
    assert_eq!(
        report(text),
        [
            "2:1 Error expected `,` or `)`, found `.`",
            "3:9 Error the library has no `folow_protocol` (did you mean `follow_protocol`?)",
            "4:5 Error expected `.` to end this statement",
            "5:13 Error a constraint must be linear, and `A*B` is not (a variable without a value can only be added, or multiplied or divided by a number)",
            "6:6 Error unexpected character `;` (write `||` for \"or\", and end each statement with `.`)",
            "7:14 Error no values satisfy this and the constraints before it",
            "8:7 Error the duration `5 secnds` has an unknown unit (did you mean `second`?)",
            "9:3 Error expected a fact such as `p(a)` or a comparison, found `X`",
            "9:12 Error `q` is not a constraint (a constraint compares two terms with one of = != < <= > >=)",
        ]
    );
}

#[test]
fn slips_are_warnings() {
    let text = "credit(a, 1).\ncredt(A, C) ~> del(credit(A)).\nC > 1 & credit(A, C) ~> del(credit(B, C)).\no(T). p(T). T < 3.";
    assert_eq!(
        report(text),
        [
            "2:1 Warning nothing gives `credt/2` any facts (did you mean `credit`?)",
            "2:20 Warning nothing gives `credit/1` any facts (did you mean `credit/2`?)",
            "3:1 Warning `C` has no value here (a condition is read from left to right; `sat(…)` asks whether some value would do)",
            "3:36 Warning the condition gives `B` no value (write `_` to delete every fact that fits)",
            "4:9 Warning `T` is constrained elsewhere, so this fact shares it with an earlier one (to constrain one fact only, write `fact, constraint.` as one statement)",
        ]
    );
}

#[test]
fn a_rule_that_runs_away_from_the_start_is_named() {
    let report = report("n(a).\nn(X) ~> n(f(X)).");
    assert!(
        report[0].starts_with("2:1 Error the rules fail on the initial facts: a term would be nested"),
        "{report:?}"
    );
}

#[test]
fn files_spoilt_in_saving_are_explained() {
    assert_eq!(report("// nothing"), ["1:1 Warning this file has no facts and no rules"]);
    assert!(report("p(zoe\u{301}).")[0].ends_with("save the file in composed form (NFC))"));
}

#[test]
fn nesting_is_bounded() {
    for piece in ["(", "not ", "f(", "-", "[", "{a|", "1+", "2^"] {
        assert!(report(&format!("{}a ~> b.", piece.repeat(20_000)))[0].contains("levels deep"), "{piece}");
    }
    assert!(report(&format!("p. {}p ~> b.", "p & ".repeat(20_000)))[0].contains("at most 128 parts"));
}

#[test]
fn the_library_is_free_of_errors() {
    let library = include_str!("../../src/program/library.rules");
    let facts = "per(a,a,a). prh(a,a,a). obl(a,a,a). edge(a,a,a,a).";
    assert_eq!(report(&format!("{library}{facts}")), [""; 0]);
}
