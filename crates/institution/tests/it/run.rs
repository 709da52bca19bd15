//! Running an institution in a test.

use guildhall_institution::{Error, Institution, Program};
use guildhall_logic::{Evaluation, Limits, Origin, parse_stored, parse_term};
use proptest::test_runner::{Config, RngSeed};

pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2010), failure_persistence: None, ..Config::default() }
}

pub(crate) fn start_with(text: &str, name: &str, evaluation: Evaluation) -> Institution {
    let program =
        Program::compile(text, Limits::default(), evaluation).unwrap_or_else(|all| panic!("{text}\n{all:?}"));
    let mut institution = Institution::new(program, name.into(), Limits::default()).unwrap();
    institution.commit();
    institution
}

pub(crate) fn start(text: &str) -> Institution {
    start_with(text, "here", Evaluation::Incremental)
}

/// The changes, as `-p +q`, or `! reason`. A failed step must leave no trace.
pub(crate) fn step(institution: &mut Institution, agent: &str, action: &str) -> String {
    let before = institution.image();
    institution.begin(Limits { steps: 300_000, ..Limits::default() });
    if let Err(error) = institution.perform(&agent.into(), &parse_term(action).unwrap()) {
        institution.rollback();
        assert_eq!(institution.image(), before);
        return match error {
            Error::Refused(refusal) => format!("! {}", refusal.reason()),
            other => format!("! {other}"),
        };
    }
    let sign = |added| if added { '+' } else { '-' };
    let mut changes: Vec<_> = institution
        .changes()
        .into_iter()
        .map(|(fact, added)| (added, format!("{}{fact}", sign(added))))
        .collect();
    changes.sort();
    institution.commit();
    changes.into_iter().map(|(_, line)| line).collect::<Vec<_>>().join(" ")
}

/// The institution that its stored text gives back.
pub(crate) fn restored(institution: &Institution) -> Institution {
    let image = institution.image().into_iter().map(|fact| parse_stored(&fact.to_string()).unwrap());
    Institution::restore(institution.program().clone(), "here".into(), image, Origin::Journal).unwrap()
}

/// Has `ana` take each step, and checks its outcome three times: as the institution runs, in one that is restored
/// before every step, and under the evaluator that solves everything afresh.
#[track_caller]
pub(crate) fn play(text: &str, steps: &[(&str, &str)]) {
    let (mut running, mut plain) = (start(text), start_with(text, "here", Evaluation::Plain));
    for (action, expected) in steps {
        let mut copy = restored(&running);
        assert_eq!(step(&mut running, "ana", action), *expected, "{action}");
        assert_eq!(step(&mut copy, "ana", action), *expected, "{action}, restored");
        assert_eq!(step(&mut plain, "ana", action), *expected, "{action}, evaluated afresh");
        assert_eq!(copy.image(), running.image());
    }
}
