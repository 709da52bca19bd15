//! Random programs behave the same however matches are found, and whether or not the scene was stored on the way.

use guildhall_logic::{Evaluation, Term, parse_stored, parse_term};
use guildhall_scene::{Program, Scene};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::{facts, limits};

fn literal() -> impl Strategy<Value = String> + Clone {
    let term = || select(&["X", "X", "Y", "Y", "Z", "1", "2", "_", "f(X)"][..]);
    prop_oneof![
        2 => (select(&["p", "q"][..]), term()).prop_map(|(name, x)| format!("{name}({x})")),
        1 => (term(), term()).prop_map(|(x, y)| format!("r({x}, {y})")),
    ]
}

fn goal() -> impl Strategy<Value = String> {
    const OTHERS: &[&str] = &[
        "X < Y",
        "X != Y",
        "Y = X + 1",
        "sat(X > 1)",
        "constr(X < D)",
        "time(T) & T > X + 2",
        "time(T)",
        "not(time(U) & U >= 4)",
        "time(Y)",
        "time(_)",
    ];
    prop_oneof![
        6 => literal(),
        2 => Just("att(_, _, say(_, X))".to_owned()),
        2 => literal().prop_map(|it| format!("not({it})")),
        1 => (literal(), literal()).prop_map(|(a, b)| format!("not({a} & not({b}))")),
        1 => (literal(), literal()).prop_map(|(a, b)| format!("({a} || {b})")),
        1 => literal().prop_map(|it| format!("S = {{{it} | true}} & size(S) < 3")),
        3 => select(OTHERS).prop_map(str::to_owned),
    ]
}

fn program() -> impl Strategy<Value = String> {
    let update = prop_oneof![
        3 => literal().prop_map(|it| format!("add({it})")),
        3 => literal().prop_map(|it| format!("del({it})")),
        1 => select(&["add(X < 2)", "add(X > Y)", "del(X < _)"][..]).prop_map(str::to_owned),
    ];
    // Each firing is counted, so that one too many or too few shows even if it changes nothing else.
    let rule = (prop::collection::vec(goal(), 1..4), prop::collection::vec(update, 1..3)).prop_map(
        |(goals, updates)| format!("{} ~> {}, add(fired).\n", goals.join(" & "), updates.join(", ")),
    );
    let state = prop::collection::vec(literal().prop_map(|it| format!("{it}. ")), 0..8);
    (state, prop::collection::vec(rule, 1..5), 0..12usize).prop_map(|(state, rules, more)| {
        let more: String = (0..more).map(|n| format!("r({}, {}). ", n % 4, n / 2)).collect();
        format!(
            "n(0). fired & n(N) ~> del(fired), del(n(N)), n(N + 1). {more}{}\n{}
             att(_, _, put(_, X)) ~> p(X). att(_, _, take(_, X)) ~> del(p(X)).",
            state.concat(),
            rules.concat()
        )
    })
}

fn rounds() -> impl Strategy<Value = Vec<Vec<String>>> {
    let said = (select(&["say", "put", "take"][..]), 1..4).prop_map(|(verb, n)| format!("{verb}(a,{n})"));
    prop::collection::vec(prop::collection::vec(said, 0..3), 1..7)
}

fn play(scene: &mut Scene, said: &[String], steps: u64) -> bool {
    scene.begin(0, limits(steps));
    let utter = |text: &String| parse_term(text).is_ok_and(|it| scene.utter(&"a".into(), &it).is_ok());
    said.iter().all(utter) && scene.close_round().is_ok()
}

fn config() -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(150);
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Default::default() }
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn hints_and_alarms_miss_nothing(text in program(), rounds in rounds()) {
        let program = Program::parse(&text).unwrap();
        let Ok(mut quick) = Scene::new(program, "s".into(), 0, limits(40_000)) else { return Ok(()) };
        let mut plain = quick.clone();
        plain.set_evaluation(Evaluation::Plain);
        for said in &rounds {
            if !play(&mut quick, said, 40_000) || !play(&mut plain, said, 2_000_000) {
                break;
            }
            prop_assert_eq!(facts(&quick, ""), facts(&plain, ""));
        }
    }

    #[test]
    fn the_journal_and_rollback_lose_nothing(text in program(), rounds in rounds()) {
        let program = Program::parse(&format!("round 1 ms. {text}")).unwrap();
        let Ok(mut live) = Scene::new(program.clone(), "s".into(), 0, limits(40_000)) else { return Ok(()) };
        let mut stored = live.image();
        live.commit();
        for said in &rounds {
            let read = stored.iter().map(|fact| parse_stored(&fact.to_string()).unwrap());
            let mut restored = Scene::restore(program.clone(), "s".into(), 0, read).unwrap();
            play(&mut live, &["put(a,9)".to_owned(), "take(a,1)".to_owned()], 10_000);
            live.rollback();
            if !play(&mut live, said, 40_000) {
                break;
            }
            prop_assert!(play(&mut restored, said, 80_000));
            prop_assert_eq!(live.image(), restored.image());
            prop_assert_eq!(live.next_deadline(), restored.next_deadline());
            let (added, removed): (Vec<(Term, bool)>, Vec<_>) = live.image_changes().partition(|(_, added)| *added);
            stored.retain(|fact| removed.iter().all(|(gone, _)| gone != fact));
            stored.extend(added.into_iter().map(|(fact, _)| fact));
            live.commit();
        }
    }
}
