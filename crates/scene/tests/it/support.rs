#![allow(clippy::unwrap_used)]

use guildhall_logic::{Limits, Term, parse_term};
use guildhall_scene::{Error, Program, Scene};

pub(crate) fn limits(steps: u64) -> Limits {
    Limits { steps, ..Limits::default() }
}

pub(crate) fn try_scene(text: &str, steps: u64) -> Result<Scene, Error> {
    let mut scene = Scene::new(Program::parse(text).unwrap(), "s".into(), 0, limits(steps))?;
    scene.commit();
    Ok(scene)
}

pub(crate) fn scene(text: &str) -> Scene {
    try_scene(text, 2_000_000).unwrap()
}

/// Utters an illocution as the agent that it names.
pub(crate) fn say(scene: &mut Scene, text: &str) {
    let term = parse_term(text).unwrap();
    let illocution = if text.starts_with("att(") { &term.args()[2] } else { &term };
    scene.utter(illocution.args()[0].as_atom().unwrap(), &term).unwrap();
    scene.commit();
}

/// A whole round at an instant.
pub(crate) fn round(scene: &mut Scene, now: i64, illocutions: &[&str]) {
    scene.begin(now, limits(2_000_000));
    illocutions.iter().for_each(|text| say(scene, text));
    scene.close_round().unwrap();
    scene.commit();
}

/// The facts whose text begins with `prefix`, sorted.
pub(crate) fn facts(scene: &Scene, prefix: &str) -> Vec<String> {
    let mut facts: Vec<_> = scene.database().facts().iter().map(Term::to_string).collect();
    facts.retain(|fact| fact.starts_with(prefix));
    facts.sort();
    facts
}

/// The facts that begin with `prefix` once a program has settled.
pub(crate) fn settled(text: &str, prefix: &str) -> Vec<String> {
    facts(&scene(text), prefix)
}
