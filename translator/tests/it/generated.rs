//! Any specification, whatever its ids, translates to NOPL that loads and has the same shape.

use guildhall_npl::{Options, Program};
use guildhall_translator::model::{Constraint, Specification};
use guildhall_translator::nopl;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

/// Names that mean something to NPL or to XML.
const HOSTILE: &[&str] = &[
    "A",
    "_",
    "S",
    "a.b",
    "1",
    "-1.5",
    "not",
    "div",
    "true",
    "now",
    "never",
    "norm",
    "scope",
    "fail",
    "if",
    "[]",
    "it's",
    "\"",
    "\\",
    "\\'",
    "`1 day`",
    "// c",
    "/*",
    "*/",
    "a). evil(b",
    "'). evil. x('",
    "} scope x {",
    "a b",
    "&",
    "<",
    ":-",
    "->",
    ".count",
    "ngoal",
    "nopl_is_a",
    "role_cardinality",
    "é",
    "星",
    "a\u{2028}b",
    "a$",
    "#mc",
];
const CONDITIONS: &[&str] = &[
    "true",
    "failed(S,_)",
    "not satisfied(_,'A b') | done(_,_,A)",
    "fulfilled(n1)",
    "a /* c */ // d",
    ".count(committed(_,_,_),N) & N > 1 - 1",
    "raised(_,_,Args) & .member(x(X),Args) & X < 2",
    "S = 1 & A = \"*/\"",
];
const TIMES: &[&str] = &["", "never", "now", "1 ms", "1.5 days", "200", "99999 years"];
const DUTIES: &[&str] = &["raise", "handle", "context", "requesting", "accounting", "treatment"];

/// Writes a valid specification from a sequence of choices, which proptest shrinks.
struct Author<'a> {
    choices: std::slice::Iter<'a, u8>,
    ids: &'a [String],
    used: usize,
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;")
}

impl Author<'_> {
    fn below(&mut self, bound: usize) -> usize {
        usize::from(self.choices.next().copied().unwrap_or(0)) % bound
    }

    fn pick(&mut self, options: &[impl AsRef<str>]) -> String {
        options[self.below(options.len())].as_ref().to_owned()
    }

    fn some(&mut self, most: usize, mut write: impl FnMut(&mut Self) -> String) -> String {
        (0..self.below(most + 1)).map(|_| write(self)).collect()
    }

    /// A new id, which is also added to `known`.
    fn id(&mut self, known: &mut Vec<String>) -> String {
        self.used += 1;
        known.push(self.ids.get(self.used).map_or(format!("plain{}", self.used), |id| escaped(id)));
        known[known.len() - 1].clone()
    }

    fn bounds(&mut self) -> String {
        self.pick(&["", "min=\"1\"", "max=\"0\"", "min=\"1\" max=\"1\"", "min=\"2\" max=\"5\""])
    }

    fn group(&mut self, roles: &[String], depth: usize) -> String {
        let (id, bounds) = (self.id(&mut Vec::new()), self.bounds());
        let listed = self.some(3, |it| format!("<role id=\"{}\" {}/>", it.pick(roles), it.bounds()));
        let subgroups = self.some(depth, |it| it.group(roles, depth - 1));
        let compatible = self.some(2, |it| {
            let (from, to, inherited) = (it.pick(roles), it.pick(roles), it.below(2));
            format!("<compatibility from=\"{from}\" to=\"{to}\" extends-subgroups=\"{inherited}\"/>")
        });
        format!(
            "<group-specification id=\"{id}\" {bounds}><roles>{listed}</roles><subgroups>{subgroups}</subgroups>\
             <formation-constraints>{compatible}</formation-constraints></group-specification>\n"
        )
    }

    /// `finished` holds the goals written so far, on which a later one can depend without a cycle.
    fn goal(&mut self, element: &str, extra: &str, finished: &mut Vec<String>, depth: usize) -> String {
        let id = self.id(&mut Vec::new());
        let kind = self.pick(&["", "", "achievement", "maintenance"]);
        let (min, ttf, text) =
            (self.pick(&["", "", "0", "2"]), self.pick(TIMES), escaped(&self.pick(HOSTILE)));
        let mut inside =
            self.some(1, |it| format!("<argument id=\"{}\" value=\"{text}\"/>", it.id(&mut Vec::new())));
        inside +=
            &self.some(finished.len().min(1), |it| format!("<depends-on goal=\"{}\"/>", it.pick(finished)));
        let subgoals = self.some(depth.min(1) * 3, |it| it.goal("goal", "", finished, depth - 1));
        inside += &format!(
            "<plan operator=\"{}\">{subgoals}</plan>",
            self.pick(&["sequence", "parallel", "choice"])
        );
        finished.push(id.clone());
        format!(
            "<{element} id=\"{id}\" type=\"{kind}\" min=\"{min}\" ttf=\"{ttf}\" ds=\"{text}&#10;evil.\" \
             location=\"{text}\" {extra}>{inside}</{element}>\n"
        )
    }

    fn policy(&mut self, goals: &mut Vec<String>) -> String {
        let (id, target, condition) =
            (self.id(&mut Vec::new()), self.pick(goals), escaped(&self.pick(CONDITIONS)));
        let reports = self.some(2, |it| {
            let arguments = it.some(2, |it| {
                format!("<argument id=\"{}\" arity=\"{}\"/>", it.id(&mut Vec::new()), it.below(3))
            });
            let duties = it.some(3, |it| {
                let (element, when) = (it.pick(DUTIES) + "-goal", escaped(&it.pick(CONDITIONS)));
                it.goal(&element, &format!("when=\"{when}\""), goals, 1)
            });
            format!("<report id=\"{}\">{arguments}{duties}</report>", it.id(&mut Vec::new()))
        });
        format!(
            "<notification-policy id=\"{id}\" target=\"{target}\" condition=\"{condition}\">{reports}</notification-policy>"
        )
    }

    fn scheme(&mut self, schemes: &mut Vec<String>, missions: &mut Vec<String>) -> String {
        let monitor = self.some(schemes.len().min(1), |it| it.pick(schemes));
        let (id, mut goals) = (self.id(schemes), Vec::new());
        let mut inside = self.goal("goal", "", &mut goals, 2) + &self.some(1, |it| it.policy(&mut goals));
        inside += &self.some(3, |it| {
            let listed = it.some(4, |it| format!("<goal id=\"{}\"/>", it.pick(&goals)));
            format!("<mission id=\"{}\" {}>{listed}</mission>\n", it.id(missions), it.bounds())
        });
        format!("<scheme id=\"{id}\" monitoring-scheme=\"{monitor}\">{inside}</scheme>\n")
    }

    fn specification(&mut self) -> String {
        let (mut roles, mut schemes, mut missions) = (vec!["soc".to_owned()], Vec::new(), Vec::new());
        let constraints: Vec<_> = Constraint::ALL.iter().map(|constraint| constraint.name()).collect();
        let definitions = self.some(4, |it| {
            let extends = it.some(2, |it| format!("<extends role=\"{}\"/>", it.pick(&roles)));
            format!("<role id=\"{}\">{extends}</role>\n", it.id(&mut roles))
        });
        let group = self.group(&roles, 2);
        let functional = self.some(2, |it| it.scheme(&mut schemes, &mut missions));
        let norms = self.some(missions.len().min(1) * 4, |it| {
            let conditions = [escaped(&it.pick(CONDITIONS)), format!("#{}", it.pick(&constraints)), String::new()];
            let (id, kind) = (it.id(&mut Vec::new()), it.pick(&["obligation", "permission"]));
            let (role, mission, time, condition) = (it.pick(&roles), it.pick(&missions), it.pick(TIMES), it.pick(&conditions));
            format!(
                "<norm id=\"{id}\" type=\"{kind}\" role=\"{role}\" mission=\"{mission}\" time-constraint=\"{time}\" \
                 condition=\"{condition}\"/>\n"
            )
        });
        let properties = self.some(3, |it| {
            let ids = [it.pick(&constraints), "default_management".to_owned()];
            format!(
                "<property id=\"{}\" value=\"{}\"/>",
                it.pick(&ids),
                it.pick(&["fail", "prohibition", "ignore"])
            )
        });
        let own = self.pick(&["", "a :- b. norm mine: a -> fail(x). // no line end"]);
        format!(
            "<organisational-specification id=\"{}\"><structural-specification><role-definitions>{definitions}\
             </role-definitions>{group}</structural-specification><functional-specification>{functional}\
             </functional-specification><normative-specification><properties>{properties}</properties>{norms}\
             <npl-norms>{own}</npl-norms></normative-specification></organisational-specification>",
            self.id(&mut Vec::new())
        )
    }
}

/// The predicates that each program defines, once it has been parsed and compiled.
fn programs(specification: &Specification) -> Result<Vec<Vec<String>>, TestCaseError> {
    let parse = |text: &str| {
        guildhall_npl::parse(text).map_err(|errors| TestCaseError::fail(format!("{errors:?}\n{text}")))
    };
    parse(&nopl::translate(specification))?;
    let groups = specification.groups.iter().map(|group| nopl::group_program(specification, group));
    let schemes = specification.schemes.iter().map(|scheme| nopl::scheme_program(specification, scheme));
    let compile = |text: String| {
        let scope = parse(&text)?;
        Program::compile(&scope, &Options::default())
            .map_err(|error| TestCaseError::fail(format!("{error}\n{text}")))?;
        let mut defined: Vec<_> =
            scope.defined().iter().map(|it| format!("{}/{}", it.name, it.arity)).collect();
        defined.sort();
        Ok(defined)
    };
    groups.chain(schemes).map(compile).collect()
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn hostile_ids_change_nothing_but_names(
        choices in prop::collection::vec(any::<u8>(), 400),
        ids in Just(HOSTILE.iter().map(|&id| id.to_owned()).collect::<Vec<_>>()).prop_shuffle(),
    ) {
        let written = |ids| load(Author { choices: choices.iter(), ids, used: 0 }.specification()).0;
        prop_assert_eq!(programs(&written(&ids))?, programs(&written(&[]))?);
    }
}
