//! Checks what a cluster did against the state machines of a single process.
//!
//! The cluster's history proposes an order. It is accepted only if the model, run in that order, makes the very
//! same changes, which also shows that no regimented norm was broken; and if every answer, be it a commit, a
//! refusal or a read, fits into that order between the moments at which it was asked for and given.

use std::collections::{BTreeSet, HashMap};
use std::time::Instant;

use guildhall::client::v1;
use guildhall::{Organisation, Setup};
use guildhall_scenario::Step;
use guildhall_server::wire;

use crate::support::PAPER;

#[derive(Debug)]
pub(crate) struct Record {
    pub(crate) step: String,
    pub(crate) id: String,
    pub(crate) asked: Instant,
    pub(crate) answered: Instant,
    pub(crate) answer: Answer,
}

#[derive(Debug)]
pub(crate) enum Answer {
    Committed(v1::Transaction),
    /// The reason.
    Failed(String),
    Facts(BTreeSet<String>),
}

pub(crate) struct Evidence {
    pub(crate) records: Vec<Record>,
    /// As each node tells it.
    pub(crate) histories: Vec<Vec<v1::Transaction>>,
    pub(crate) watched: Result<Vec<v1::Transaction>, String>,
}

macro_rules! require {
    ($condition:expr, $($message:tt)*) => {
        if !$condition {
            return Err(format!($($message)*));
        }
    };
}

impl Evidence {
    /// Gives a summary, or the first thing that is wrong.
    pub(crate) fn check(&self) -> Result<String, String> {
        let history = &self.histories[0];
        require!(self.histories.iter().all(|other| other == history), "the nodes tell different histories");
        let order = self.order(history)?;
        replay(&order, self.windows(&order))?;
        let visible = history.iter().filter(|transaction| !transaction.changes.is_empty());
        require!(visible.eq(self.watched.as_ref()?), "the watch had a gap or a repeat");

        let count =
            |wanted: fn(&Answer) -> bool| self.records.iter().filter(|record| wanted(&record.answer)).count();
        let (refused, read) =
            (count(|a| matches!(a, Answer::Failed(_))), count(|a| matches!(a, Answer::Facts(_))));
        let spans = |t: &&v1::Transaction| t.changes.iter().any(|change| change.artifact != t.artifact);
        let spanning = history.iter().filter(spans).count();
        assert!(refused > 0 && read > 0 && spanning > 0, "the workload tried too little");
        Ok(format!(
            "{} commits ({spanning} across artifacts), {refused} refusals, {read} reads",
            history.len()
        ))
    }

    /// The acknowledged calls in the order of the history, which must be all of them, once each, and no others.
    fn order<'a>(&'a self, history: &[v1::Transaction]) -> Result<Vec<&'a Record>, String> {
        let committed = self.records.iter().filter(|record| matches!(record.answer, Answer::Committed(_)));
        let mut unplaced: HashMap<_, _> = committed.map(|record| (record.id.as_str(), record)).collect();
        let mut order = Vec::<&Record>::new();
        let mut latest_asked = None;
        for transaction in history {
            let record = (unplaced.remove(transaction.request_id.as_str()))
                .ok_or_else(|| format!("applied twice, or although it was refused: {transaction:?}"))?;
            let same = matches!(&record.answer, Answer::Committed(answer) if answer == transaction);
            require!(same, "the answer differs from the history: {record:?}");
            require!(
                latest_asked < Some(record.answered),
                "it follows a call that was made after it: {record:?}"
            );
            latest_asked = latest_asked.max(Some(record.asked));
            order.push(record);
        }
        require!(unplaced.is_empty(), "acknowledged, and lost: {unplaced:?}");
        Ok(order)
    }

    /// For each refusal and read, the fewest and the most transactions that can have come before it.
    fn windows(&self, order: &[&Record]) -> Vec<(usize, usize, &Record)> {
        let others = self.records.iter().filter(|record| !matches!(record.answer, Answer::Committed(_)));
        let window = |record: &Record| {
            let fewest =
                order.iter().rposition(|commit| commit.answered < record.asked).map_or(0, |at| at + 1);
            (fewest, order.iter().position(|commit| commit.asked > record.answered).unwrap_or(order.len()))
        };
        others
            .map(|record| (window(record), record))
            .map(|((fewest, most), record)| (fewest, most, record))
            .collect()
    }
}

fn replay(order: &[&Record], mut unexplained: Vec<(usize, usize, &Record)>) -> Result<(), String> {
    let mut model = Setup::load(PAPER.as_ref(), &Default::default()).unwrap().value[0].in_process().unwrap();
    for done in 0..=order.len() {
        unexplained.retain(|(fewest, _, record)| *fewest > done || !explains(&mut model, record));
        if let Some((.., record)) = unexplained.iter().find(|(_, most, _)| *most <= done) {
            return Err(format!("no state during the call gives this answer: {record:?}"));
        }
        let Some(record @ Record { answer: Answer::Committed(transaction), .. }) = order.get(done) else {
            break;
        };
        let changes = match step(record) {
            Step::Command(command) => model
                .execute(&command)
                .map_err(|error| format!("the model refuses `{}`: {error}", record.step))?,
            Step::Advance(milliseconds) => model.advance(milliseconds).changes,
            other => panic!("{other:?}"),
        };
        let reported = wire::changes(transaction.changes.clone()).unwrap();
        require!(
            changes == reported,
            "the model answers `{}` with {changes:?}, not {reported:?}",
            record.step
        );
    }
    Ok(())
}

fn explains(model: &mut Organisation, record: &Record) -> bool {
    match (&record.answer, record.step.strip_prefix("read ")) {
        (Answer::Facts(facts), Some(artifact)) => (model.artifact(&artifact.parse().unwrap()))
            .is_some_and(|artifact| *facts == artifact.facts().iter().map(ToString::to_string).collect()),
        (Answer::Failed(reason), Some(artifact)) => {
            model.artifact(&artifact.parse().unwrap()).is_none()
                && *reason == format!("not_found(artifact,{artifact})")
        }
        (Answer::Failed(reason), None) => matches!(step(record), Step::Command(command)
            if model.dry_run(&command).is_err_and(|error| error.reason().to_string() == *reason)),
        _ => false,
    }
}

fn step(record: &Record) -> Step {
    Step::parse(&record.step, |_| Err(String::new())).unwrap()
}
