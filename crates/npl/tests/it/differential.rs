//! The incremental engine against the plain evaluator, which checks everything again after every change.

use std::cell::Cell;

use guildhall_logic::{Term, parse_stored};
use guildhall_npl::{
    Enforcement, Error, Evaluation, Interpreter, Limits, Options, Origin, Predicate, Program, parse_items,
};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

use crate::generate::{self, Step};
use crate::run::Host;

const LIMITS: Limits = Limits { steps: 100_000, facts: 100_000, term_size: 1000 };

fn observed() -> Vec<Predicate> {
    vec![Predicate::new("d1", 2), Predicate::new("d3", 1)]
}

fn state(host: &Host) -> impl PartialEq + std::fmt::Debug + use<> {
    let interpreter = &host.interpreter;
    let mut answers: Vec<_> = observed().iter().map(|predicate| interpreter.facts(predicate, &[])).collect();
    answers.iter_mut().for_each(|rows| rows.sort());
    (interpreter.image(), interpreter.instances(), interpreter.next_deadline(), answers)
}

/// Returns how many events were compared. A case ends early if either side passes a limit, as they count steps
/// differently.
fn compare(text: &str, steps: &[Step]) -> Result<usize, TestCaseError> {
    let scope = parse_items(text).unwrap();
    let compile = |evaluation| {
        Program::compile(
            &scope,
            &Options { evaluation, observed: observed(), limits: LIMITS, ..Options::default() },
        )
    };
    let (Ok(program), Ok(plain)) = (compile(Evaluation::Incremental), compile(Evaluation::Plain)) else {
        return Ok(0);
    };
    let mut hosts = [program.clone(), plain].map(|program| Host { limits: LIMITS, ..Host::new(program) });
    let first = hosts.each_mut().map(|host| host.apply("", Enforcement::Tolerate));
    if first.iter().any(Result::is_err) {
        return Ok(0);
    }
    prop_assert_eq!(&first[0], &first[1]);
    let mut compared = 0;
    for step in steps {
        let before = state(&hosts[0]);
        let [fast, slow] = match step {
            Step::Do(step) => hosts.each_mut().map(|host| host.step(step)),
            Step::Try(changes) => hosts.each_mut().map(|host| {
                let result = host.prepare(changes, Enforcement::Refuse);
                host.interpreter.rollback();
                result
            }),
            Step::Restart => {
                let image: Vec<Term> = hosts[0]
                    .interpreter
                    .image()
                    .iter()
                    .map(|fact| parse_stored(&fact.to_string()).unwrap())
                    .collect();
                hosts[0].interpreter =
                    Interpreter::restore(program.clone(), "me".into(), hosts[0].now, image, Origin::Journal)
                        .unwrap();
                hosts.each_mut().map(|host| host.apply("", Enforcement::Tolerate))
            }
        };
        if [&fast, &slow].iter().any(|result| matches!(result, Err(Error::Limit(_)))) {
            break;
        }
        prop_assert_eq!(&fast, &slow, "{:?}", step);
        prop_assert_eq!(state(&hosts[0]), state(&hosts[1]), "{:?}", step);
        if matches!(step, Step::Try(_)) || matches!(fast, Err(Error::Refused(_))) {
            prop_assert_eq!(state(&hosts[0]), before, "{:?} left a trace", step);
        }
        compared += fast.map_or(1, |events| events.len());
    }
    Ok(compared)
}

#[test]
fn both_evaluators_give_the_same_events_and_states() {
    let config = generate::config(400);
    let (cases, compared) = (config.cases as usize, Cell::new(0));
    let result = TestRunner::new(config)
        .run(&(generate::program(), generate::steps()), |(program, steps)| {
            compare(&program, &steps).map(|events| compared.set(compared.get() + events))
        });
    result.unwrap_or_else(|failure| panic!("{}", failure.to_string().replace("\\n", "\n")));
    println!("{} events compared", compared.get());
    assert!(compared.get() > 5 * cases, "the programs have become too quiet to test anything");
}

proptest! {
    #![proptest_config(generate::config(100))]

    #[test]
    fn deltas_add_up_to_the_image(text in generate::program(), steps in generate::steps()) {
        let Ok(program) = Program::compile(&parse_items(&text).unwrap(), &Options { limits: LIMITS, ..Options::default() }) else { return Ok(()) };
        let (mut host, mut journalled) = (Host { limits: LIMITS, ..Host::new(program) }, Vec::new());
        for step in steps {
            let Step::Do(changes) = step else { continue };
            let is_time = !changes.starts_with(['+', '-']);
            host.now += if is_time { 3_600_000 } else { 0 };
            if host.prepare(if is_time { "" } else { &changes }, Enforcement::Tolerate).is_err() {
                break;
            }
            let delta = host.interpreter.delta();
            host.interpreter.commit();
            journalled.retain(|fact| !delta.removed.contains(fact));
            journalled.extend(delta.added);
            let mut image = host.interpreter.image();
            [&mut image, &mut journalled].into_iter().for_each(|facts| facts.sort_by_key(Term::predicate));
            prop_assert_eq!(&image, &journalled);
        }
    }
}
