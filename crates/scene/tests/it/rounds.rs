use guildhall_logic::parse_term;
use guildhall_scene::{Error, Scene};

use crate::support::{facts, limits, round, say, scene, try_scene};

fn attempt(text: &str, illocution: &str) -> String {
    let mut scene = scene(text);
    match parse_term(illocution).map(|term| scene.utter(&"ana".into(), &term)) {
        Ok(Ok(())) => facts(&scene, "att").concat(),
        Ok(Err(Error::Refused { reason, .. })) => format!("! {reason}"),
        other => format!("{other:?}"),
    }
}

#[test]
fn the_scene_says_who_spoke_where_and_when() {
    let one = "ctr(d, w3, 0).";
    assert_eq!(attempt(one, "ask(ana,r,b,r,m)"), "att(d,w3,ask(ana,r,b,r,m,1))");
    assert_eq!(attempt(one, "ask(ana,r,b,r,m,-5)"), "att(d,w3,ask(ana,r,b,r,m,1))");
    assert_eq!(attempt(one, "ask(ana,r,b,r,m,T)"), "att(d,w3,ask(ana,r,b,r,m,1))");
    assert_eq!(attempt(one, "oav(ana,credit,1e9)"), "att(d,w3,oav(ana,credit,1000000000))");
    assert_eq!(attempt(one, "ask(bob,r,b,r,m)"), "! not_speaker(ana,bob)");
    assert_eq!(attempt(one, "att(d,w4,ask(ana))"), "! wrong_state(d,w4,w3)");
    assert!(attempt(one, "ask(ana,X)").contains("cannot have variables"));
    for wrong in ["hello", "3", "[ana]", "ana<3", "ask(ana)[x]"] {
        assert!(attempt(one, wrong).contains("is not an illocution"), "{wrong}");
    }
    assert!(attempt("ctr(d, w3, 0). ctr(e, w0, 0).", "ask(ana)").contains("several protocols"));
}

#[test]
fn one_speaker_cannot_fill_a_round() {
    let mut scene = scene("");
    (0..100).for_each(|number| say(&mut scene, &format!("ask(ana,{number})")));
    assert!(matches!(
        scene.utter(&"ana".into(), &parse_term("ask(ana)").unwrap()),
        Err(Error::Refused { .. })
    ));
    say(&mut scene, "ask(bob)");
}

#[test]
fn a_round_that_fails_is_undone_and_can_be_discarded() {
    let mut scene = try_scene("n(0). att(_, _, spin(_)) & n(N) ~> del(n(N)), n(N + 1).", 50_000).unwrap();
    say(&mut scene, "spin(ana)");
    let before = scene.database().image();
    assert!(matches!(scene.close_round(), Err(Error::Limit(_))));
    scene.rollback();
    assert_eq!(scene.database().image(), before);
    scene.discard_round();
    round(&mut scene, 0, &[]);
    assert_eq!((facts(&scene, ""), scene.round()), (vec!["n(0)".to_owned()], 2));
}

#[test]
fn the_timer_sleeps_until_something_can_happen() {
    let mut scene =
        scene("round 1 second. o(T), T < 7500. o(T) & constr(T < D) & time(N) & N >= D ~> del(o(T)).");
    assert_eq!(scene.next_deadline(), Some(8000));
    scene.begin(2000, limits(100_000));
    say(&mut scene, "ask(ana)");
    assert_eq!(scene.next_deadline(), Some(3000));
    round(&mut scene, 3000, &[]);
    assert_eq!(scene.next_deadline(), Some(8000));
    round(&mut scene, 8000, &[]);
    assert_eq!((scene.next_deadline(), facts(&scene, "")), (None, vec![]));
}

/// The fewest steps in which a round with this utterance closes.
fn cost(scene: &mut Scene, illocution: &str) -> u64 {
    say(scene, illocution);
    let steps: Vec<u64> = (1..400).map(|hundreds| 100 * hundreds).collect();
    let fails = |steps: &u64| {
        scene.begin(0, limits(*steps));
        let failed = scene.close_round().is_err();
        scene.rollback();
        failed
    };
    steps[steps.partition_point(fails)]
}

#[test]
fn a_round_takes_no_more_steps_among_more_facts() {
    let costs = [20, 400].map(|size| {
        let fact = |n| {
            format!(
                "per(s, w0, inform(a{n}, payer, _, _, _, _)). credit(a{n}, 9). x({n}). y({n}, a{n}).
                 obl(s, w0, inform(a{n}, payer, b, payee, pay(P), T)), P > 1, T < 1000."
            )
        };
        let facts: String = (0..size).map(fact).collect();
        let rule = "x(X) & y(X, A) & att(_, _, inform(A, _, _, _, _, _)) ~> z(X).";
        let mut scene =
            try_scene(&format!("{rule} include standard. credit(ei, 0). {facts}"), u64::MAX).unwrap();
        cost(&mut scene, "inform(a7,payer,b,payee,pay(2))")
    });
    assert_eq!(costs[0], costs[1]);
}
