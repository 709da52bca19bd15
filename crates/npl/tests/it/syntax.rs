use guildhall_logic::{Position, parse_term};
use guildhall_npl::{Options, Program, parse};
use proptest::prelude::*;

use crate::generate;
use crate::run::{Host, describe};

fn problems(text: &str) -> Vec<String> {
    let problems = parse(text).map_or_else(|errors| errors, |scope| scope.lint());
    problems
        .iter()
        .map(|problem| format!("{}: {}", Position::of(text, problem.span.start), problem.message))
        .collect()
}

#[test]
fn all_errors_are_reported_at_once() {
    let text = "scope s {\n p(a, b.\n q :- r, s.\n norm n: p -> obligatoin(a, b, c, d).\n norm m: p -> obligation(a, true, c, `1 day`) if unfulfilled: fine(a).\n norm k: 3 -> fail(x).\n}";
    assert_eq!(
        problems(text),
        [
            "2:8: expected `,` or `)`, found `.`",
            "3:8: expected `.` or an operator, found `,`",
            "4:15: expected fail, obligation, permission or prohibition, found `obligatoin(a,b,c,d)`",
            "5:63: there is no sanction rule for fine/1",
            "6:10: expected a condition, found the value `3`",
        ]
    );
    assert_eq!(problems(&"scope s { ".repeat(10_000))[0], "1:321: scopes are nested more than 32 deep");
}

#[test]
fn only_near_misses_are_warned_of() {
    let text = "scope s { allowed(a). paid(a). norm n: alowed(X) & paid(X, 1) & unpaid(X) & fulfiled(n) & late(X) -> fail(n). }";
    let warned = [
        "1:40: nothing defines the predicate alowed/1",
        "1:52: nothing defines the predicate paid/2",
        "1:77: nothing defines the predicate fulfiled/1",
    ];
    assert_eq!(problems(text), warned);
}

#[test]
fn a_deadline_with_no_value_is_warned_of() {
    let norm =
        |deadline| problems(&format!("scope s {{ norm n: p(X, T) -> obligation(X, true, q, {deadline}). }}"));
    assert_eq!(norm("`now` + D"), ["1:11: the condition does not bind D, so the deadline has no value"]);
    assert_eq!([norm("T"), norm("closed(D)")], [[""; 0]; 2]);
}

#[test]
fn keywords_are_ordinary_functors() {
    let scope = parse("np s { norm(1).scope. sanction(a). np :- fail(x) & obligation. }").unwrap();
    assert_eq!(
        scope.defined().iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["norm/1", "np/0", "sanction/1", "scope/0"]
    );
}

#[test]
fn an_inner_scope_sees_those_around_it_and_not_its_siblings() {
    let scope = parse("scope s { low(1). scope a { high(5). norm n: v(X) & (low(X) | high(X)) -> fail(a(X)). } scope b { high(7). } }").unwrap();
    let together = Program::compile(&scope, &Options::default()).unwrap_err();
    assert_eq!(
        together.to_string(),
        "scopes a and b cannot run together, as both use high/1: name the one to run after the file"
    );
    let mut host = Host::new(
        Program::compile(&scope.select(&parse_term("a").unwrap()).unwrap(), &Options::default()).unwrap(),
    );
    host.step("").unwrap();
    assert_eq!(["+v(1)", "+v(5)", "+v(7)"].map(|step| describe(&host.step(step))), ["! a(1)", "! a(5)", ""]);
}

#[test]
fn merging_replaces_norms_and_adds_the_rest_once() {
    let mut scope = parse("scope s { p. norm n: p -> fail(old). norm m: q -> fail(m). }").unwrap();
    scope.merge(parse("scope t { p. q :- p. norm n: p -> fail(new). }").unwrap());
    assert_eq!(scope, parse("scope s { p. q :- p. norm m: q -> fail(m). norm n: p -> fail(new). }").unwrap());
}

proptest! {
    #![proptest_config(generate::config(300))]

    #[test]
    fn what_is_printed_parses_back(outer in generate::program(), inner in generate::program()) {
        let scope = parse(&format!("scope outer {{ {outer} np inner('A b') {{ {inner} }} }}")).unwrap();
        prop_assert_eq!(parse(&scope.to_string()), Ok(scope));
    }
}
