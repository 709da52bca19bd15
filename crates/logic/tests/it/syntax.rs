use guildhall_logic::{MAX_DEPTH, Position, Term, format_duration, parse_duration, parse_stored, parse_term};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn reprinted(text: &str) -> String {
    parse_term(text).unwrap().to_string()
}

fn error(text: &str) -> String {
    let error = parse_term(text).unwrap_err();
    format!("{}: {error}", Position::of(text, error.span.start))
}

#[test]
fn terms_print_in_one_form() {
    for (text, printed) in [
        ("f( a , 2.0 , 1.50, 1e3 )", "f(a,2,1.5,1000)"),
        ("'a'('B', 'n1.1', 'it\\'s', \"x\\ny\")", "a('B','n1.1','it\\'s',\"x\\ny\")"),
        ("[a, b | [c]]", "[a,b,c]"),
        ("[(a | b) | T]", "[(a|b)|T]"),
        ("(a & b) & c | not (d | e)", "(a&b)&c|not (d|e)"),
        ("(1 - 2) - (3 - 4)", "1-2-(3-4)"),
        ("p([(a, (b)), (1, 2 | c, 3)])", "p([(a,b),(1,2|c,3)])"),
        ("X mod 2 == -1", "X mod 2==-1"),
        ("p(a) [source(x)] /* c */ // d", "p(a)[source(x)]"),
        ("`now` + `1 minute` < `never`", "`now`+60000<`never`"),
        ("~p & joão", "~p&joão"),
        ("'\u{1b}[2J'", "'\\u001b[2J'"),
    ] {
        assert_eq!(reprinted(text), printed);
    }
}

#[test]
fn errors_name_the_cause_and_the_place() {
    assert_eq!(error("f(a,\n  )"), "2:3: expected a term, found `)`");
    assert_eq!(error("a & .cuont(b, N)"), "1:5: unknown built-in `.cuont` (did you mean `.count`?)");
    assert_eq!(error(".count(b)"), "1:1: `.count` takes 2 arguments, not 1");
    assert_eq!(error("p(`2 dais`)"), "1:3: the duration `2 dais` has an unknown unit (did you mean `day`?)");
    assert_eq!(error("1 < X < 3"), "1:7: expected `&` between two comparisons, found `<`");
    assert_eq!(error("p('$active')"), "1:3: names that begin with `$` are reserved");
    assert!(error("order(9007199254740993)").contains("more digits than a number can hold"));
}

#[test]
fn nesting_is_bounded_and_length_is_not() {
    for (open, close) in [("f(", ")"), ("[", "]"), ("not ", ""), ("- ", ""), ("", "+1")] {
        let nested = |depth| format!("{}a{}", open.repeat(depth), close.repeat(depth));
        assert_eq!(parse_term(&nested(MAX_DEPTH)).unwrap().depth(), MAX_DEPTH);
        assert!(error(&nested(MAX_DEPTH + 1)).contains("nested more than"));
        assert!(error(&nested(100_000)).contains("nested more than"));
    }
    assert!(error(&"(".repeat(100_000)).contains("nested more than"));
    for long in [format!("[{}z]", "X,".repeat(100_000)), format!("{}z", "a&".repeat(100_000))] {
        let term = parse_term(&long).unwrap();
        assert!(term.to_string() == long && term.freeze().thaw() == term);
    }
}

#[test]
fn durations_are_read_as_people_write_them() {
    for (text, minutes) in
        [("1 day", 1440), (" 24h ", 1440), ("1.5 Hours", 90), ("2 MIN", 2), ("1 year", 525_600)]
    {
        assert_eq!(parse_duration(text), Ok(minutes * 60_000));
    }
    assert_eq!(parse_duration("200").unwrap_err().message, "the duration `200` has no unit");
    assert_eq!([5_400_000, 86_400_000, 0].map(format_duration), ["90 minutes", "1 day", "0 seconds"]);
}

#[test]
fn lines_end_in_any_convention() {
    assert_eq!(Position::of("a\r\nb\rc\néx", 9), Position { line: 4, column: 2 });
}

fn name() -> impl Strategy<Value = String> {
    let marks = [
        "&", "|", "not", "-", "+", "*", "**", "mod", "<", "=", "=..", "\\==", ".count", "math.abs", "true",
        "f",
    ];
    prop_oneof![3 => prop::sample::select(marks.to_vec()).prop_map(String::from), 1 => "[^$].{0,4}|\\PC?".prop_filter("reserved", |name| !name.starts_with('$'))]
}

fn term() -> impl Strategy<Value = Term> {
    let leaf = prop_oneof![
        name().prop_map(Term::atom),
        ".{0,4}".prop_map(Term::string),
        "[A-Z_][a-z0-9]?".prop_map(Term::variable),
        (-3_i32..3).prop_map(|number| Term::number(number.into())),
        any::<f64>().prop_map(Term::number),
    ];
    leaf.prop_recursive(5, 40, 3, |inner| {
        let args = || prop::collection::vec(inner.clone(), 0..=3);
        prop_oneof![
            4 => (name(), args()).prop_map(|(name, args)| Term::compound(name, args)),
            1 => args().prop_map(Term::list),
            1 => (args(), args()).prop_map(|(args, annotations)| Term::compound("p", args).annotated(annotations)),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 1000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn what_is_printed_parses_back(term in term()) {
        prop_assert_eq!(parse_term(&term.to_string()), Ok(term.clone()));
        prop_assert_eq!(parse_term(&format!("{term:#}")), Ok(term.clone()));
        prop_assert_eq!(parse_stored(&term.freeze().to_string()), Ok(term.freeze()));
    }
}
