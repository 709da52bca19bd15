//! Any text gives an institution or errors that lie within it. Its actions leave no trace when they fail, and
//! otherwise a state that can be stored and restored.

#![no_main]

use guildhall_institution::{Institution, Program};
use guildhall_logic::{Origin, Evaluation, Limits, Symbol, Term, parse_stored};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let limits = Limits { steps: 100_000, facts: 10_000, term_size: 1_000 };
    let program = match Program::compile(text, limits, Evaluation::Incremental) {
        Ok(program) => program,
        Err(errors) => {
            assert!(errors.iter().all(|error| text.get(error.span.start..error.span.end).is_some()));
            return assert!(!errors.is_empty());
        }
    };
    let Ok(mut institution) = Institution::new(program.clone(), "i".into(), limits) else { return };
    institution.commit();
    let agent = program.agents().and_then(<[_]>::first).map_or(Symbol::new("a"), |agent| agent.name.clone());
    for action in program.actions().iter().cycle().take(16) {
        let before = institution.image();
        institution.begin(limits);
        if institution.perform(&agent, &action.substitute(|_, _| Term::atom(&agent))).is_ok() {
            institution.commit();
        } else {
            institution.rollback();
            assert_eq!(institution.image(), before);
        }
    }
    let stored = institution.image().into_iter().map(|fact| parse_stored(&fact.to_string()).unwrap());
    assert_eq!(Institution::restore(program, "i".into(), stored, Origin::Import).unwrap().image(), institution.image());
});
