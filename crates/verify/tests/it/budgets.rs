//! Limits leave a question undecided, and threads change nothing.

use std::ops::ControlFlow;

use guildhall_verify::{Answer, Check, Options, Progress, Questions, Reductions, Report};

use crate::support::{COMPATIBLE, finding, load, review, verify_with};

fn unreduced(options: &Options<'_>) -> Report {
    let mut questions = Questions::default();
    (questions.reductions, questions.agents) = (Reductions::NONE, Some(2));
    verify_with(&load(&review(COMPATIBLE, "")), &questions, options)
}

#[test]
fn a_search_that_is_cut_off_never_holds() {
    let stop = |progress: &Progress<'_>| {
        if progress.states < 30 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let mut limits = [Options::default(); 3];
    (limits[0].states, limits[1].memory, limits[2].watcher) = (30, 10_000, &stop);
    for (options, why) in limits.iter().zip(["limit of 30 states", "limit of memory", "ran out of time"]) {
        let report = unreduced(options);
        for check in [Check::DeadEnds, Check::Obligations] {
            let finding = finding(&report, check);
            assert!(finding.answer == Answer::Undecided && finding.summary.ends_with(why), "{finding:#?}");
        }
        assert_eq!(report.answer(), Answer::Undecided);
    }
}

#[test]
fn the_report_is_the_same_on_any_number_of_threads() {
    let mut options = Options::default();
    let alone = unreduced(&options);
    assert!(alone.answer() == Answer::Holds && finding(&alone, Check::DeadEnds).states > 200, "{alone:#?}");
    options.threads = 5;
    assert_eq!(unreduced(&options), alone);
}

#[test]
fn states_that_do_not_fit_in_memory_are_replayed() {
    let mut options = Options::default();
    options.memory = 1 << 20;
    let (tight, roomy) = (unreduced(&options), unreduced(&Options::default()));
    assert_eq!(finding(&tight, Check::Obligations), finding(&roomy, Check::Obligations));
}
