//! Any text gives a program or errors that lie within it, and a scene that runs it comes back the same from the
//! printed form of its state.

#![no_main]

use guildhall_logic::{Limits, parse_stored, parse_term};
use guildhall_scene::{Program, Scene};

const LIMITS: Limits = Limits { steps: 30_000, facts: 1000, term_size: 1000 };

libfuzzer_sys::fuzz_target!(|text: &str| {
    let program = match Program::parse(text) {
        Ok(program) => program,
        Err(faults) => return assert!(faults.iter().all(|it| text.get(it.span.start..it.span.end).is_some())),
    };
    let Ok(mut scene) = Scene::new(program.clone(), "s".into(), 0, LIMITS) else { return };
    scene.commit();
    let stored = scene.image().into_iter().map(|fact| parse_stored(&fact.to_string()).unwrap());
    let restored = Scene::restore(program, "s".into(), 0, stored).unwrap();
    let [one, other] = [scene, restored].map(|mut scene| {
        scene.begin(10_000_000, LIMITS);
        let offer = parse_term("inform(otto,auct,all,buyer,offer(cod,100))").unwrap();
        let _ = scene.utter(&"otto".into(), &offer);
        scene.close_round().and_then(|()| scene.close_round()).map(|()| scene.image())
    });
    if let (Ok(one), Ok(other)) = (one, other) {
        assert_eq!(one, other);
    }
});
