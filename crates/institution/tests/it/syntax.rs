//! The notations that are read, and what is said about mistakes.

use guildhall_institution::{Institution, Program, check};
use guildhall_logic::{Evaluation, Limits, Position, Severity, parse_term};
use proptest::prelude::*;

use crate::run::{play, seeded, start};

fn said(text: &str, severity: Severity) -> Vec<String> {
    let found = check(text).into_iter().filter(|diagnostic| diagnostic.severity == severity);
    found.map(|diagnostic| format!("{}: {diagnostic}", Position::of(text, diagnostic.span.start))).collect()
}

#[test]
fn every_notation_gives_the_same_program() {
    for text in [
        "Agents: ana Prog 1\nFacts: {-in, lit}\nEffects:\n{-in} go {in},\n{in} run {-in, fast}\n\
         Counts-as rules:\n{in, -pass} => {viol, seen},\n{fast} => {viol_bottom}\nSanction rules: {viol} => {fine}",
        "\u{feff}Agents:\r\nana : ./bin/a.sh\r\nFacts: lit.\r\n-in.\r\nEffects: {¬in} go {in} {in} run {−in, fast}\r\n\
         Counts as rules: in ∧ ¬pass ⇒ viol ∧ seen, fast ⇒ viol⊥\r\nSanction rules: viol ⇒ fine",
        "% comment\nfacts: lit # another\n-in\neffects: {not in}\n go\n{in,}; /* and\n one */ {in} run {not in and fast}\n\
         COUNTS_AS RULES :\nin and not\npass => viol,\n  seen\n-pass, fast => viol_⊥,\nSanctions: viol -> fine.",
    ] {
        play(text, &[("go", "+fine +in +seen +viol"), ("run", "! viol_bottom")]);
    }
}

#[test]
fn slips_are_read_as_meant_with_a_warning() {
    let text = "Facts: Phase(a), p(1)\nEffects: {} go {on}\nNorms: is-due : (Phase(a) and p(X), F(2 < size(X) ≤ 4), Phase(b))\n\
                IC-rules: on and (is-due, F(G, phase(P))) ⇒\n[(is-due, F(G), phase(P))][]";
    play(text, &[("go", "-prohibition('is-due',2<size(1)&size(1)<=4,phase(b)) +on")]);
    let warnings = said(text, Severity::Warning);
    assert_eq!(warnings[0], "1:8: `Phase` begins like a variable, and is read as `phase`");
    assert!(
        warnings.iter().any(|warning| warning.starts_with("4:18: the deadline of this instance is inside"))
    );
}

#[test]
fn a_list_of_agents_is_a_program() {
    let system = start("chair : c_prog 2 @a_db, b_db,\n  c_db\nclerk : \"my prog\" @a_db b_db\nguest : g");
    let agents = system.program().agents().unwrap();
    let lists =
        agents.iter().map(|agent| (&*agent.program, agent.environments.as_ref().map(|all| all.len())));
    assert_eq!(
        lists.collect::<Vec<_>>(),
        [("c_prog", Some(3)), ("c_prog", Some(3)), ("my prog", Some(2)), ("g", None)]
    );
}

#[test]
fn all_errors_are_reported_at_once() {
    let text = "Agents: a p 0\nb p 2\nb1 p\nFacts: p(X), q, -q\nEffects:\n{at platform}\n go\n{x}\n{a} run {b(Y)}\n\
                Counts-as rules:\na => \n=> b\nc and not d => d\nSanction rule:\nv => w\nNorms: n: (a, b, c)";
    let places: Vec<_> = check(text).iter().map(|error| Position::of(text, error.span.start).line).collect();
    assert_eq!(places, [1, 3, 4, 4, 6, 9, 12, 13, 14, 16], "{:#?}", said(text, Severity::Error));
}

#[test]
fn errors_name_the_cause_and_the_place() {
    for (text, expected) in [
        ("", "1:1: there is no program here"),
        ("Efects: {} a {}", "1:1: `Efects` is not a heading (did you mean `Effects`?)"),
        ("Facts: p(a", "1:10: expected `,` or `)`, found the end of the text"),
        ("Facts: a /* b", "1:10: this comment has no closing"),
        ("Facts: '$held:p'(a)", "1:8: names that begin with `$` are reserved"),
        ("Facts: l([a1,...,b3])", "1:14: `...` must stand between"),
        ("Facts: l([1,...,999999])", "1:13: `...` stands for more than"),
        ("Agents: a p 999999", "1:9: this makes more than 100000 agents"),
        (
            "Effects: {l(As), member(A,AS)} a(A) {}",
            "1:18: nothing gives the variable AS a value (did you mean `As`?)",
        ),
        ("Effects: {} a(1) {}", "1:13: no agent can perform this action"),
        ("Effects: {} a {viol_bottom}", "1:16: viol_bottom is not a brute fact"),
        ("Effects: {} a {p(_)}", "1:16: `_` has no value"),
        ("Effects: {Open} a {}", "1:11: this is not a literal"),
        (
            "Counts-as rules: a or b => c",
            "1:20: expected `=>` after the condition, found `or` (there is no `or`",
        ),
        ("Counts-as rules: a => b, c, d => e", "1:24: it is not clear at which comma"),
        ("Counts-as rules: not p(X) => q(X)", "1:30: nothing gives the variable X a value"),
        ("Counts-as rules: count(q(_)) < 2 => q(1)", "1:18: this rule negates or counts q(_)"),
        (
            "Facts: a\nCounts-as rules: a => viol_bottom",
            "2:1: the institution cannot start: the rule on line 2",
        ),
        ("Norms: n: (a, O(p(X)), d)", "1:15: nothing gives the variable X a value"),
        ("Norms: n: (a, O(b))", "1:8: this norm has no deadline"),
        ("Norms: n: (a, O(b), c) n: (a, F(b), c)", "1:24: the label n is used on line 1 too"),
        ("Norms: n: (a, O(b), c) Facts: violated(n,b)", "1:31: violated/2 is kept by the norms"),
        ("IC-rules: a => [b][]", "1:17: this is not a norm instance"),
        (
            "Norms: fee: (a, O(b), c) SC-rules: a => [fees][]",
            "1:42: no norm has the label fees (did you mean `fee`?)",
        ),
        ("Norms: n: (a, O(b), c) SC-rules: a => [n][nil]", "1:43: `nil` can stand only"),
        ("Norms: n: (a, O(b), c) SC-rules: a =>* [n][]", "1:34: the two lists of a `=>*` rule"),
        (
            "Norms: n: (a, O(b), c) SC-rules: a =>* [n][m: (p(X), O(q(X)), c)]",
            "1:44: the instances that this replaces have no value for X",
        ),
        (
            "Norms: n: (p(X), O(q(X*2)), c) SC-rules: a =>* [n][nil]",
            "1:52: the instances that this replaces lose",
        ),
    ] {
        let errors = said(text, Severity::Error);
        assert!(errors.len() == 1 && errors[0].starts_with(expected), "{text}: {errors:?}");
    }
}

#[test]
fn likely_mistakes_are_warnings() {
    for (text, expected) in [
        (
            "Facts: ticket Effects: {tickt} a {}",
            "1:25: nothing ever makes tickt/0 true (did you mean ticket/0?)",
        ),
        (
            "Facts: p(1) Effects: {pages(1) > 2} a {}",
            "1:23: nothing ever makes pages/2 true (a function term",
        ),
        ("Facts: -a Counts-as rules: a => viol_1", "1:33: nothing follows from viol_1 (to refuse"),
        (
            "Roles: chair Effects: {rea(A,chiar)} a(A) {}",
            "1:24: `Roles:` does not list chiar (did you mean `chair`?)",
        ),
        ("Agents: a p @db Effects: {} a @dbs {}", "1:32: no agent's `@` list has the environment dbs"),
        ("Facts: -v, l Sanction rules: v => -l", "1:35: this does not remove l"),
        (
            "Facts: -a Norms: n: (a, O(a), a) SC-rules: a => [n: (a, F(a), a)][]",
            "1:50: this norm is never in force",
        ),
    ] {
        let warnings = said(text, Severity::Warning);
        assert!(warnings.len() == 1 && warnings[0].starts_with(expected), "{text}: {warnings:?}");
    }
}

#[test]
fn nesting_is_bounded_and_length_is_not() {
    for deep in ["(", "[", "-", "not ", "f(", "1+"] {
        let errors = said(&format!("Facts: p({}", deep.repeat(50_000)), Severity::Error);
        assert!(errors[0].contains("nested more than"), "{deep}: {errors:?}");
    }
    let facts: Vec<_> = (0..5_000).map(|number| format!("p({number})")).collect();
    assert_eq!(start(&format!("Facts: {{{}}}, l([1,...,50000])", facts.join(","))).facts().len(), 5_001);
}

#[test]
fn a_short_text_cannot_ask_for_a_huge_program() {
    let literals = |name: &str| (0..190).map(|at| format!("{name}{at}")).collect::<Vec<_>>().join(",");
    let errors =
        said(&format!("Counts-as rules: {{{}}} => {{{}}}", literals("p"), literals("q")), Severity::Error);
    assert!(errors.len() == 1 && errors[0].contains("too large to compile"), "{errors:?}");
    let errors = said(&format!("Effects: {{}} a {{-p({}_)}}", "_,".repeat(2_000)), Severity::Error);
    assert!(errors.len() == 1 && errors[0].contains("too many variables"), "{errors:?}");
}

const SAMPLE: &str = "Agents: ana p 1 @ e Roles: r Facts: l ( [ 1 , ... , 3 ] ) Effects: { l ( L ) , member ( X , L ) } \
    go ( A ) { - l ( _ ) , p ( X + 1 ) } Counts-as: p ( X ) and not q ( X ) => v ( X ) Sanctions: v ( X ) => s ( X ) \
    Norms: n : ( p ( X ) , O ( f ( X ) > count ( s ( _ ) ) ) , d ) IC-rules: ( n , O ( G ) , d ) => [ ] [ ( m , F ( G ) , e ) ] \
    SC-rules: v ( 2 ) =>* [ n ] [ nil ]";

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn a_damaged_program_is_reported_or_runs(edits in prop::collection::vec(any::<(prop::sample::Index, prop::sample::Index, bool)>(), 1..4)) {
        let mut words: Vec<_> = SAMPLE.split_whitespace().collect();
        for (at, other, removes) in edits {
            let (at, other) = (at.index(words.len()), *other.get(&words));
            words[at] = if removes { "\n" } else { other };
        }
        let (text, limits) = (words.join(" "), Limits { steps: 50_000, ..Limits::default() });
        match Program::compile(&text, limits, Evaluation::Incremental) {
            Err(errors) => prop_assert!(!errors.is_empty() && errors.iter().all(|error| text.get(error.span.start..error.span.end).is_some())),
            Ok(program) => if let Ok(mut institution) = Institution::new(program, "e".into(), limits)
                && institution.perform(&"ana".into(), &parse_term("go(ana)").unwrap()).is_ok()
            {
                prop_assert!(institution.image().iter().all(|fact| fact.is_ground()));
            },
        }
    }
}
