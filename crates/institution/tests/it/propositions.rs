//! Propositions 1 to 3 of "Programming Norm Change" (Tinnemeier, Dastani and Meyer, 2010), on generated programs.

use std::collections::BTreeSet;

use guildhall_institution::{Institution, check};
use guildhall_logic::Severity;
use proptest::collection::{btree_set, vec};
use proptest::prelude::*;

use crate::run::{seeded, start, step};

/// `press` switches on one rule's condition, and nothing ever meets an aim or a deadline.
const EFFECTS: &str = "Effects: {} press(A,B) {-on(_), on(B)} {} case(A,C,X,Y) {case(C,X,Y)}";

/// What a norm says after its label, in terms of `X` and `Y`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Body {
    obliges: bool,
    aim: &'static str,
    deadline: &'static str,
}

impl Body {
    fn text(&self) -> String {
        format!("{}({}), {}", if self.obliges { "O" } else { "F" }, self.aim, self.deadline)
    }

    fn instance(&self, label: &str, (x, y): (u8, u8)) -> String {
        let modality = if self.obliges { "obligation" } else { "prohibition" };
        let fact = format!("{modality}({label},{},{})", self.aim, self.deadline);
        fact.replace('X', &x.to_string()).replace('Y', &y.to_string())
    }
}

fn body() -> impl Strategy<Value = Body> {
    let aims = prop::sample::select(&["p(X)", "size(X)>3", "q(X)&r(X)", "not s&t(X)"][..]);
    let deadlines = prop::sample::select(&["d(Y)", "e(X,Y)", "time(Y)>=9"][..]);
    (any::<bool>(), aims, deadlines).prop_map(|(obliges, aim, deadline)| Body { obliges, aim, deadline })
}

fn values() -> impl Strategy<Value = (u8, u8)> {
    (0..3u8, 0..2u8)
}

fn instances(institution: &Institution) -> BTreeSet<String> {
    institution.instances().iter().map(|instance| instance.to_fact().to_string()).collect()
}

fn labels(institution: &Institution) -> BTreeSet<String> {
    institution.norms().iter().map(ToString::to_string).collect()
}

fn act(institution: &mut Institution, action: &str) {
    let outcome = step(institution, "ana", action);
    assert!(!outcome.starts_with('!'), "{action}: {outcome}");
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn one_instances_are_added_retracted_and_recovered(
        norm in body(), others in vec(body(), 0..2), same: bool,
        present in btree_set(values(), 0..5), chosen in btree_set(values(), 1..4),
    ) {
        let bodies: Vec<_> = others.into_iter().chain(same.then(|| norm.clone())).collect();
        let list = bodies.iter().map(|body| format!("(n, {})", body.text())).collect::<Vec<_>>().join(", ");
        let mut institution = start(&format!(
            "{EFFECTS} Norms: n: (case(n,X,Y), {})
             IC-rules: on(add) and case(s,X,Y) => [][{list}]  on(del) and case(s,X,Y) => [{list}][]",
            norm.text(),
        ));
        present.iter().for_each(|(x, y)| act(&mut institution, &format!("case(ana,n,{x},{y})")));
        chosen.iter().for_each(|(x, y)| act(&mut institution, &format!("case(ana,s,{x},{y})")));
        let set: BTreeSet<_> = bodies.iter().flat_map(|body| chosen.iter().map(|at| body.instance("n", *at))).collect();
        let (before, mut retracted) = (instances(&institution), institution.clone());
        prop_assert_eq!(before.len(), present.len());

        act(&mut retracted, "press(ana,del)");
        prop_assert_eq!(instances(&retracted), &before - &set);
        act(&mut institution, "press(ana,add)");
        let expanded = instances(&institution);
        prop_assert_eq!(&expanded, &(&before | &set));
        act(&mut institution, "press(ana,del)");
        prop_assert!(instances(&institution).is_disjoint(&set));
        act(&mut institution, "press(ana,add)");
        prop_assert_eq!(instances(&institution), expanded);
    }

    #[test]
    fn two_a_revision_succeeds_and_its_reverse_recovers(
        pairs in vec((body(), body(), btree_set(values(), 0..4)), 1..4), bystander in body(),
    ) {
        let list = |name: &str, side: fn(&(Body, Body, _)) -> &Body| {
            let schemes = pairs.iter().enumerate();
            let schemes = schemes.map(|(at, pair)| format!("{name}{at}: (case({at},X,Y), {})", side(pair).text()));
            schemes.collect::<Vec<_>>().join(", ")
        };
        let (old, new) = (list("old", |pair| &pair.0), list("new", |pair| &pair.1));
        let mut institution = start(&format!(
            "{EFFECTS} Norms: {old}, other: (case(0,X,Y), {})
             SC-rules: on(forth) =>* [{old}][{new}]  on(back) =>* [{new}][{old}]",
            bystander.text(),
        ));
        for (at, (.., cases)) in pairs.iter().enumerate() {
            cases.iter().for_each(|(x, y)| act(&mut institution, &format!("case(ana,{at},{x},{y})")));
        }
        let before = (labels(&institution), instances(&institution));

        act(&mut institution, "press(ana,forth)");
        let schemes = (0..pairs.len()).map(|at| format!("new{at}")).chain(["other".into()]);
        prop_assert_eq!(labels(&institution), schemes.collect());
        let revised = pairs.iter().enumerate().flat_map(|(at, (_, new, cases))| {
            cases.iter().map(move |values| new.instance(&format!("new{at}"), *values))
        });
        let untouched = pairs[0].2.iter().map(|values| bystander.instance("other", *values));
        prop_assert_eq!(instances(&institution), revised.chain(untouched).collect());

        act(&mut institution, "press(ana,back)");
        prop_assert_eq!((labels(&institution), instances(&institution)), before);
    }

    /// A rule that is not well formed is rejected, and under the others every instance stays ground.
    #[test]
    fn three_instances_stay_ground(
        bodies in vec(body(), 3), arrows in vec(0..3usize, 1..4), strays in vec(prop::bool::weighted(0.15), 3),
        actions in vec((0..6usize, values()), 12),
    ) {
        let mut text = format!("{EFFECTS} Norms: n0: (case(n,X,Y), {})\n", bodies[0].text());
        let mut is_well_formed = true;
        for (at, (arrow, stray)) in arrows.iter().zip(&strays).enumerate() {
            let (old, mut new) = (bodies[at].text(), bodies[(at + 1) % 3].text());
            if *stray {
                new = new.replace('Y', "Z");
            }
            is_well_formed &= !stray;
            let (retracted, next) = (format!("n{at}: (case(n,X,Y), {old})"), at + 1);
            text += &match arrow {
                0 => format!("IC-rules: on({at}) and (L, {old}) and L != n{next} => [(L, {old})][(n{next}, {new})]\n"),
                1 => format!("SC-rules: on({at}) => [{retracted}][n{next}: (case(n,X,Y), {new})]\n"),
                _ => format!("SC-rules: on({at}) =>* [{retracted}][n{next}: (case(Z,X,Y), {new})]\n"),
            };
        }
        let errors = check(&text).into_iter().filter(|diagnostic| diagnostic.severity == Severity::Error);
        prop_assert_eq!(errors.count() == 0, is_well_formed, "{}", text);
        if is_well_formed {
            let mut institution = start(&text);
            act(&mut institution, "case(ana,n,0,0)");
            for (choice, (x, y)) in actions {
                let action = if choice < 3 { format!("press(ana,{choice})") } else { format!("case(ana,n,{x},{y})") };
                act(&mut institution, &action);
                let instances = institution.instances();
                prop_assert!(!instances.is_empty());
                prop_assert!(instances.iter().all(|instance| instance.to_fact().thaw().is_ground()), "{:?}", instances);
            }
        }
    }
}
