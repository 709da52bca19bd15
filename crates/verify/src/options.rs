//! What a verification may spend, and the account of what it has spent.

use std::fmt;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU64, Ordering};

/// What a verification may spend. None of it changes an answer, except from or to undecided.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Options<'a> {
    /// The most states of one search.
    pub states: usize,
    /// The most bytes of one search, by an estimate that is the same on every machine.
    pub memory: usize,
    /// How many threads expand states.
    pub threads: usize,
    /// Called often, from any thread. `Break` leaves the present check undecided: that is how to set a time limit.
    pub watcher: &'a (dyn Fn(&Progress<'_>) -> ControlFlow<()> + Sync),
}

impl Default for Options<'_> {
    fn default() -> Self {
        Self { states: 5_000_000, memory: 1 << 30, threads: 1, watcher: &|_| ControlFlow::Continue(()) }
    }
}

impl fmt::Debug for Options<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { states, memory, threads, .. } = self;
        let mut fields = f.debug_struct("Options");
        fields
            .field("states", states)
            .field("memory", memory)
            .field("threads", threads)
            .finish_non_exhaustive()
    }
}

/// How far a check has come.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// The position that its finding will have in the report.
    pub check: usize,
    /// What it asks.
    pub question: &'a str,
    /// The states that it has seen.
    pub states: u64,
}

/// Why a search says nothing about the runs that it did not see.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub(crate) enum Cut {
    #[error("the search reached its limit of {0} states")]
    States(usize),
    #[error("the search reached its limit of memory")]
    Memory,
    #[error("the search ran out of time")]
    Stopped,
    #[error("{0}")]
    Other(String),
}

impl From<guildhall_artifact::Error> for Cut {
    fn from(error: guildhall_artifact::Error) -> Self {
        Self::Other(error.to_string())
    }
}

/// The account of one check, shared by all its searches.
pub(crate) struct Meter<'a> {
    pub(crate) options: &'a Options<'a>,
    check: usize,
    question: String,
    states: AtomicU64,
}

impl<'a> Meter<'a> {
    pub(crate) fn new(options: &'a Options<'a>, check: usize, question: String) -> Self {
        Self { options, check, question, states: AtomicU64::new(0) }
    }

    /// Counts new states, and asks whether to go on.
    pub(crate) fn count(&self, new: usize) -> Result<(), Cut> {
        let states = self.states.fetch_add(new as u64, Ordering::Relaxed) + new as u64;
        match (self.options.watcher)(&Progress { check: self.check, question: &self.question, states }) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Cut::Stopped),
        }
    }

    pub(crate) fn states(&self) -> u64 {
        self.states.load(Ordering::Relaxed)
    }

    pub(crate) fn question(&self) -> &str {
        &self.question
    }
}
