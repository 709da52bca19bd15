//! Drives an interpreter as a host does.

use std::sync::Arc;

use guildhall_logic::{parse_duration, parse_term};
use guildhall_npl::{
    Enforcement, Error, Evaluation, Event, Interpreter, Limits, Options, Program, parse_items,
};

pub(crate) const START: i64 = 1_577_836_800_000;

pub(crate) fn compile(items: &str, evaluation: Evaluation) -> Arc<Program> {
    Program::compile(&parse_items(items).unwrap(), &Options { evaluation, ..Options::default() }).unwrap()
}

pub(crate) struct Host {
    pub(crate) interpreter: Interpreter,
    pub(crate) now: i64,
    pub(crate) limits: Limits,
}

impl Host {
    pub(crate) fn new(program: Arc<Program>) -> Self {
        Self { interpreter: Interpreter::new(program, "me".into()), now: START, limits: Limits::default() }
    }

    /// Changes facts, given as `+fact` and `-fact` separated by `;`, and settles without ending the transaction.
    pub(crate) fn prepare(&mut self, changes: &str, enforcement: Enforcement) -> Result<Vec<Event>, Error> {
        self.interpreter.begin(self.now, self.limits);
        for change in changes.split(';').map(str::trim).filter(|change| !change.is_empty()) {
            let fact = parse_term(&change[1..]).unwrap();
            if change.starts_with('+') {
                self.interpreter.add(&fact)?
            } else {
                self.interpreter.remove(&fact)?
            };
        }
        self.interpreter.settle(enforcement)?;
        Ok(self.interpreter.events().to_vec())
    }

    pub(crate) fn apply(&mut self, changes: &str, enforcement: Enforcement) -> Result<Vec<Event>, Error> {
        let result = self.prepare(changes, enforcement);
        if result.is_ok() {
            self.interpreter.commit()
        } else {
            self.interpreter.rollback()
        }
        result
    }

    /// Changes to facts, or a duration to wait for.
    pub(crate) fn step(&mut self, step: &str) -> Result<Vec<Event>, Error> {
        let Ok(duration) = parse_duration(step) else { return self.apply(step, Enforcement::Refuse) };
        let (until, mut events) = (self.now + duration as i64, Vec::new());
        while let Some(instant) = self.interpreter.next_deadline().filter(|instant| *instant <= until) {
            self.now = instant;
            events.extend(self.apply("", Enforcement::Tolerate)?);
        }
        self.now = until;
        Ok(events)
    }
}

pub(crate) fn describe(result: &Result<Vec<Event>, Error>) -> String {
    let line = |event: &Event| match event {
        Event::Started(instance) => format!("{}({},{})", instance.modality, instance.agent, instance.aim),
        Event::Ended(instance, outcome) => format!("{outcome}({},{})", instance.agent, instance.aim),
        Event::Sanction { agent, what } => format!("sanction({agent},{what})"),
        Event::Violation(breach) => format!("violation({})", breach.reason),
    };
    match result {
        Ok(events) => events.iter().map(line).collect::<Vec<_>>().join(" "),
        Err(Error::Refused(breach)) => format!("! {}", breach.reason),
        Err(error) => format!("! {error}"),
    }
}

/// Runs steps under both kinds of evaluation, and compares what each causes with what is expected.
#[track_caller]
pub(crate) fn check(items: &str, steps: &[(&str, &str)]) {
    for evaluation in [Evaluation::Incremental, Evaluation::Plain] {
        let mut host = Host::new(compile(items, evaluation));
        host.limits.steps = 200_000;
        host.step("").unwrap();
        for (step, expected) in steps {
            assert_eq!(describe(&host.step(step)), *expected, "{evaluation:?}: {step}");
        }
    }
}
