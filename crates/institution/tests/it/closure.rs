//! The incremental closure against one that is computed afresh.

use std::collections::BTreeSet;

use proptest::prelude::*;

use crate::run::{restored, seeded, start, step};

const ATOMS: usize = 9;
/// The atoms below this are brute.
const BRUTE: usize = 3;

/// A conclusion, its premises, and the atoms that must be absent.
type Rule = (usize, Vec<usize>, Vec<usize>);

/// Atoms come in layers of three. A rule may read its own layer, and negate only lower ones.
fn rule() -> impl Strategy<Value = Rule> {
    (BRUTE..ATOMS).prop_flat_map(|head| {
        let floor = head / 3 * 3;
        (Just(head), prop::collection::vec(0..floor + 3, 1..3), prop::collection::vec(0..floor, 0..2))
    })
}

/// One predicate for every atom shows that rules are ordered by what they can match, not by name.
fn program(rules: &[Rule]) -> String {
    let mut text =
        String::from("Effects: {-p(N)} flip(A,N) {p(N)} {p(N)} flip(A,N) {-p(N)} Counts-as rules:\n");
    for (head, present, absent) in rules {
        let literals =
            present.iter().map(|n| format!("p({n})")).chain(absent.iter().map(|n| format!("-p({n})")));
        text += &format!("{} => p({head})\n", literals.collect::<Vec<_>>().join(", "));
    }
    text
}

fn afresh(rules: &[Rule], brute: &BTreeSet<usize>) -> BTreeSet<usize> {
    let mut facts = brute.clone();
    for layer in 1..ATOMS / 3 {
        while let Some((head, ..)) = rules.iter().find(|(head, present, absent)| {
            head / 3 == layer
                && !facts.contains(head)
                && present.iter().all(|atom| facts.contains(atom))
                && !absent.iter().any(|atom| facts.contains(atom))
        }) {
            facts.insert(*head);
        }
    }
    facts
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn any_rules_give_the_closure(rules in prop::collection::vec(rule(), 1..14), toggles in prop::collection::vec(0..BRUTE, 12)) {
        let text = program(&rules);
        let (mut institution, mut brute) = (start(&text), BTreeSet::new());
        for atom in toggles {
            if !brute.remove(&atom) {
                brute.insert(atom);
            }
            step(&mut institution, "ana", &format!("flip(ana,{atom})"));
            let facts = institution.facts().iter().map(|fact| fact.args()[0].as_number().unwrap() as usize).collect();
            prop_assert_eq!(afresh(&rules, &brute), facts, "{}", text);
        }
    }

    /// Sanctions leave the closure out of date until the next step, and a restored institution must be so too.
    #[test]
    fn restoring_changes_nothing(
        rules in prop::collection::vec(rule(), 1..14),
        sanctions in prop::collection::vec((0..ATOMS, 0..ATOMS), 1..4),
        toggles in prop::collection::vec(0..ATOMS, 12),
    ) {
        let sanctions: String = sanctions.iter().map(|(cause, set)| format!("p({cause}) => p({set})\n")).collect();
        let text = format!("{} Sanction rules: {sanctions}", program(&rules));
        let mut running = start(&text);
        for atom in toggles {
            let (mut copy, action) = (restored(&running), format!("flip(ana,{atom})"));
            prop_assert_eq!(copy.image(), running.image());
            prop_assert_eq!(step(&mut copy, "ana", &action), step(&mut running, "ana", &action), "{}", text);
            prop_assert_eq!(copy.image(), running.image());
        }
    }

    #[test]
    fn paths_follow_a_changing_graph(toggles in prop::collection::vec((0..5usize, 0..5usize), 30), doubling: bool) {
        let text = format!(
            "Effects: {{-edge(X,Y)}} flip(A,X,Y) {{edge(X,Y)}} {{}} flip(A,X,Y) {{-edge(X,Y)}}
             Counts-as rules: edge(X,Y) and not path(Y,X) => bridge(X,Y). edge(X,Y) => path(X,Y).
                              path(X,Y) and {}(Y,Z) => path(X,Z)",
            if doubling { "path" } else { "edge" },
        );
        let (mut institution, mut edges) = (start(&text), [[false; 5]; 5]);
        for (turn, (from, to)) in toggles.into_iter().enumerate() {
            edges[from][to] ^= true;
            step(&mut institution, "ana", &format!("flip(ana,{from},{to})"));
            let pairs = || (0..5).flat_map(|x| (0..5).map(move |y| (x, y)));
            let mut paths = edges;
            for via in 0..5 {
                pairs().for_each(|(x, y)| paths[x][y] |= paths[x][via] && paths[via][y]);
            }
            let expected = pairs().flat_map(|(x, y)| {
                let holding = [("edge", edges[x][y]), ("path", paths[x][y]), ("bridge", edges[x][y] && !paths[y][x])];
                holding.into_iter().filter(|(_, holds)| *holds).map(move |(name, _)| format!("{name}({x},{y})"))
            });
            let facts: BTreeSet<_> = institution.facts().iter().map(ToString::to_string).collect();
            prop_assert_eq!(facts, expected.collect());
            if turn == 15 {
                institution = restored(&institution);
            }
        }
    }
}

#[test]
fn the_image_forgets_how_a_conclusion_was_reached() {
    let text = "Effects: {} add(A,X,Y) {edge(X,Y)} Counts-as rules: edge(a,X) => seen(X). seen(X), edge(X,Y) => seen(Y)";
    let [one, other] = [["a,b", "b,c", "c,d", "b,d"], ["b,d", "c,d", "b,c", "a,b"]].map(|edges| {
        let mut institution = start(text);
        edges.iter().for_each(|edge| _ = step(&mut institution, "ana", &format!("add(ana,{edge})")));
        institution
    });
    assert_ne!(one.database().image(), other.database().image());
    assert_eq!(one.image(), other.image());
}
