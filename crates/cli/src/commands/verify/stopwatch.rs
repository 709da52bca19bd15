//! The clock that the verifier lacks: it shows progress and ends a check that takes too long.

use std::ops::ControlFlow;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use guildhall_translator::printable;
use guildhall_verify::Progress;
use indicatif::{ProgressBar, ProgressStyle};

use crate::output::note;

const REDRAW: Duration = Duration::from_millis(200);

/// Where standard error is no terminal, a line now and then takes the place of the spinner.
const LOG: Duration = Duration::from_secs(5);

pub(super) struct Stopwatch {
    timeout: Duration,
    bar: ProgressBar,
    current: Mutex<Current>,
}

struct Current {
    check: usize,
    started: Instant,
    shown: Instant,
}

impl Stopwatch {
    pub(super) fn new(timeout: Duration) -> anyhow::Result<Self> {
        let bar =
            ProgressBar::new_spinner().with_style(ProgressStyle::with_template("{spinner} {wide_msg}")?);
        let now = Instant::now();
        Ok(Self { timeout, bar, current: Mutex::new(Current { check: 0, started: now, shown: now }) })
    }

    pub(super) fn observe(&self, progress: &Progress<'_>) -> ControlFlow<()> {
        let (now, mut current) =
            (Instant::now(), self.current.lock().unwrap_or_else(PoisonError::into_inner));
        if progress.check != current.check {
            (current.check, current.started) = (progress.check, now);
        }
        let time = now.saturating_duration_since(current.started);
        if now.saturating_duration_since(current.shown) >= if self.bar.is_hidden() { LOG } else { REDRAW } {
            current.shown = now;
            let (states, question) = (progress.states, printable(progress.question));
            let line = format!("{states} states in {} s: whether {question}", time.as_secs());
            if self.bar.is_hidden() {
                note(line)
            } else {
                self.bar.set_message(line)
            }
            self.bar.tick();
        }
        if time < self.timeout { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    pub(super) fn finish(&self) {
        self.bar.finish_and_clear();
    }
}
