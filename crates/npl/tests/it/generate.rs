//! Random programs and operations over a vocabulary small enough that they keep running into each other.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

/// `PROPTEST_CASES` asks for a longer run.
pub(crate) fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        max_shrink_time: 5000,
        ..ProptestConfig::default()
    }
}

/// Draws each choice from a tape, so that shrinking the tape simplifies the program.
struct Tape(std::vec::IntoIter<u8>);

/// In a template, `V` is a variable, `T` a term, `L` a literal and `F` a formula.
const TERMS: &[&str] = &["V", "V", "V", "V", "V", "V", "V", "_", "1", "2", "f(V)"];
const STORED: &[&str] = &["p(T)", "q(T)", "p(V)", "e(T,T)", "e(V,V)", "on", "s(T,T)"];
const DERIVED: &[&str] = &["d0(T)", "d1(T,T)", "d2", "d3(T)"];
const HISTORY: &[&str] = &[
    "fulfilled(n0)",
    "unfulfilled(obligation(V,_,_,_))",
    "inactive(obligation(V,n0,_,_))",
    "active(obligation(V,_,q(V),_))",
    "unfulfilled(prohibition(V,_,V,_))",
    "sanction(V,_)",
];
const FORMULAS: &[&str] = &[
    "L",
    "L",
    "L",
    "L & F",
    "L & F",
    "L & F",
    "L & F",
    "L & L & F",
    "(F | F)",
    "L & not L",
    "L & not (F)",
    "not L",
    "F & not not L",
    "L & V < T",
    "L & V \\== T",
    "F & V = T",
    "T = T & F",
    "L & V = V + 1",
    "L & p(V + 1)",
    "L & .count(F, V)",
    "L & .count(L, 1)",
    ".count(L, N) & N > 1",
    "L & .findall(V, F, W) & .nth(1, W, V)",
    ".setof(V, L, W) & .member(V, W)",
    ".member(V, [1, 2, 2]) & F",
    "L & path(V, V)",
    "path(1, V)",
    "L & .number(V)",
    ".ground(V) & L",
    "call(F)",
    "todo(G) & G",
    "p(V)[by(V)]",
    "L & f(V) =.. [_, [V], _]",
    "L & `now` mod 7200000 >= 3600000",
];
const CONSEQUENCES: &[&str] = &["obligation", "obligation", "obligation", "permission", "prohibition"];
const WHILES: &[&str] = &["#", "#", "true", "L", "F"];
const DEADLINES: &[&str] = &["`1 hour`", "`now` + `2 hours`", "`never`", "L", "`30 minutes`"];
const SANCTIONS: &[&str] =
    &["", "", " if unfulfilled: blame(V)", " if fulfilled: blame(V) if inactive: blame(1)"];
const FIXED: &str =
    "s(1,2). s(2,2). s(2,f(1)). call(G) :- G. path(X,Y) :- e(X,Y). path(X,Y) :- e(X,Z) & X < Z & path(Z,Y).";

impl Tape {
    fn below(&mut self, bound: usize) -> usize {
        self.0.next().map_or(0, |byte| usize::from(byte) % bound)
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.below(choices.len())]
    }

    /// A rule calls only the derived predicates before its own `level`, so that it ends.
    fn fill(&mut self, template: &str, level: usize, depth: usize) -> String {
        let mut text = String::new();
        for mark in template.chars() {
            let inner = match mark {
                'V' => {
                    text.push_str(self.pick(&["X", "X", "X", "Y", "Y", "Z"]));
                    continue;
                }
                'T' => self.pick(TERMS),
                'L' => match self.below(10) {
                    6..=8 if level > 0 => self.pick(&DERIVED[..level]),
                    9 => self.pick(HISTORY),
                    _ => self.pick(STORED),
                },
                'F' if depth < 2 => self.pick(FORMULAS),
                'F' => "L",
                _ => {
                    text.push(mark);
                    continue;
                }
            };
            text += &self.fill(inner, level, depth + usize::from(mark == 'F'));
        }
        text
    }

    fn program(&mut self) -> String {
        let mut lines = vec![FIXED.to_owned()];
        for (level, head) in DERIVED.iter().enumerate() {
            for _ in 0..=self.below(2) {
                lines.push(self.fill(&format!("{head} :- F."), level, 0));
            }
        }
        let all = DERIVED.len();
        for number in 0..=2 + self.below(4) {
            let (modality, maintenance) =
                (self.pick(CONSEQUENCES), self.pick(WHILES).replace('#', &format!("n{}", number % 2)));
            let (aim, deadline, sanctions) =
                (self.pick(&["q(V)", "L", "F"]), self.pick(DEADLINES), self.pick(SANCTIONS));
            let norm = format!(
                "norm n{}: F -> {modality}(V, {maintenance}, {aim}, {deadline}){sanctions}.",
                number % 2
            );
            lines.push(self.fill(&norm, all, 0));
        }
        if self.below(3) == 1 {
            lines.push(self.fill("norm bar: L & L & F -> fail(bar(V)).", all, 0));
        }
        lines.push(self.fill("sanction-rule blame(X): F -> sanction(X, V).", all, 1));
        lines.join("\n")
    }
}

pub(crate) fn program() -> impl Strategy<Value = String> {
    prop::collection::vec(any::<u8>(), 500).prop_map(|tape| Tape(tape.into_iter()).program())
}

fn change() -> impl Strategy<Value = String> {
    let facts = [
        "p(#)",
        "p(#)",
        "q(#)",
        "q(#)",
        "e(#,%)",
        "e(#,%)",
        "e(#,%)",
        "on",
        "s(#,%)",
        "d0(#)",
        "p(#)[by(%)]",
        "todo(q(#))",
    ];
    let value = || select(vec!["1", "1", "2", "2", "3", "f(1)"]);
    (select(vec!["+", "+", "+", "-", "-"]), select(facts.to_vec()), value(), value()).prop_map(
        |(sign, fact, first, second)| format!("{sign}{}", fact.replace('#', first).replace('%', second)),
    )
}

#[derive(Clone, Debug)]
pub(crate) enum Step {
    /// Changes to facts, or a time to wait.
    Do(String),
    /// Changes that are settled and then rolled back.
    Try(String),
    /// The interpreter is replaced by one restored from its printed image.
    Restart,
}

pub(crate) fn steps() -> impl Strategy<Value = Vec<Step>> {
    let changes = || prop::collection::vec(change(), 1..6).prop_map(|changes| changes.join("; "));
    // Enough rows to make the tables use their indexes.
    let bulk = select(vec!["+", "-"])
        .prop_map(|sign| (10..40).map(|at| format!("{sign}e({at},{});", at % 3)).collect::<String>());
    let step = prop_oneof![
        30 => changes().prop_map(Step::Do),
        5 => select(vec!["20 minutes", "1 hour"]).prop_map(|time| Step::Do(time.into())),
        6 => changes().prop_map(Step::Try),
        1 => bulk.prop_map(Step::Do),
        1 => Just(Step::Restart),
    ];
    prop::collection::vec(step, 1..60)
}
