//! Starting and ending instances, and the sanctions that follow.

use guildhall_logic::{Database, Row, Term};
use smallvec::SmallVec;

use super::bindings::Bindings;
use super::record::{self, AGENT, AIM, DEADLINE, Deadlines, ID, NORM, Record};
use super::succession::Succession;
use crate::program::{Cause, Directive};
use crate::{Error, Event, Modality, Outcome, Program};

/// What starting or ending an instance costs, so that norms which feed each other for ever use up the budget
/// before they use up memory.
const STEPS_PER_EVENT: usize = 40;

/// A deadline that comes from a fact is an instant if it is at least this (September 2001), and else a duration.
const EARLIEST_INSTANT: f64 = 1e12;

/// The parts of an interpreter, borrowed side by side.
pub(super) struct LifeCycle<'a> {
    pub(super) program: &'a Program,
    pub(super) database: &'a mut Database,
    pub(super) deadlines: &'a mut Deadlines,
    pub(super) events: &'a mut Vec<Event>,
    pub(super) serial: &'a mut u64,
    pub(super) succession: Option<&'a mut Succession>,
}

/// An ended instance whose sanctions are still to run.
type Sanctions<'a> = Vec<(&'a Directive, Term)>;

impl<'a> LifeCycle<'a> {
    /// Takes one round, and says whether there was anything to do. All that happens in a round is judged on the
    /// state before it.
    pub(super) fn round(&mut self) -> Result<bool, Error> {
        self.database.refresh()?;
        Ok(self.latch()? || self.end_all()? || self.start_all()?)
    }

    /// Calls `act` with each answer of the given queries, and with its query's position among them.
    fn each_answer(
        &mut self,
        queries: &std::ops::Range<usize>,
        mut act: impl FnMut(&mut Self, usize, Row) -> Result<(), Error>,
    ) -> Result<bool, Error> {
        let mut from = queries.start;
        while let Some(query) = self.database.first_answered(from..queries.end) {
            for answer in self.database.answers(query)? {
                act(self, query.0 - queries.start, answer)?;
            }
            from = query.0 + 1;
        }
        Ok(from > queries.start)
    }

    fn latch(&mut self) -> Result<bool, Error> {
        self.each_answer(&self.program.queries.latches, |this, at, row| {
            this.database.insert(this.program.latches[at], &row);
            Ok(())
        })
    }

    fn start_all(&mut self) -> Result<bool, Error> {
        let program = self.program;
        self.each_answer(&program.queries.starts, |this, at, activation| {
            this.start(&program.directives[at], activation)
                .map_err(|error| within(error, &program.directives[at]))
        })
    }

    fn start(&mut self, norm: &Directive, mut activation: Row) -> Result<(), Error> {
        self.database.spend(STEPS_PER_EVENT)?;
        let (bindings, deontic) = (Bindings::new(&norm.source.variables, &activation), &norm.deontic);
        let [agent, maintenance, aim] =
            [&deontic.agent, &deontic.maintenance, &deontic.aim].map(|term| self.fill(bindings, term));
        let (agent, maintenance, aim) = (agent?, maintenance?, aim?);
        let twin = norm.may_join.then(|| {
            let same = [None, Some(&norm.key), Some(&agent), Some(&maintenance), Some(&aim)]
                .map(Option::<&Term>::cloned);
            self.database.select(self.program.active, &same).next().map(|record| record[ID].clone())
        });
        let id = match twin.flatten() {
            Some(id) => Some(id),
            None => self.issue([
                Term::number(0.0),
                norm.key.clone(),
                agent,
                maintenance,
                aim,
                self.deadline(norm, bindings)?,
            ]),
        };
        self.database.insert(norm.fired, &activation);
        if let Some(id) = id {
            activation.insert(0, id);
            self.database.insert(norm.live, &activation);
        }
        Ok(())
    }

    /// Numbers a record and makes it active, unless a change of program would thereby ask the same thing twice.
    fn issue(&mut self, mut record: Record) -> Option<Term> {
        let is_active = |earlier: &Record| {
            self.database.select(self.program.active, &[Some(earlier[ID].clone())]).next().is_some()
        };
        match self.succession.as_mut().and_then(|succession| succession.resume(&record, is_active)) {
            Some(earlier) => {
                (record[ID], record[DEADLINE]) = (earlier[ID].clone(), earlier[DEADLINE].clone())
            }
            None if self.succession.as_ref().is_some_and(|succession| succession.has_concluded(&record)) => {
                return None;
            }
            None => {
                record[ID] = self.next_id();
                self.events.extend(record::instance(&record).map(Event::Started));
            }
        }
        self.database.insert(self.program.active, &record);
        self.deadlines.toggle(&record);
        Some(record[ID].clone())
    }

    fn next_id(&mut self) -> Term {
        *self.serial += 1;
        Term::number(*self.serial as f64)
    }

    fn fill(&self, bindings: Bindings<'_>, template: &Term) -> Result<Term, Error> {
        let term = bindings.fill(template, self.database.now());
        self.database.admit(&term)?;
        Ok(term)
    }

    fn deadline(&self, norm: &Directive, bindings: Bindings<'_>) -> Result<Term, Error> {
        let written = &norm.deontic.deadline;
        let deadline = self.fill(bindings, written)?;
        match deadline.as_number() {
            Some(time) if written.mentions_now() || (!written.is_ground() && time >= EARLIEST_INSTANT) => {
                Ok(deadline)
            }
            Some(duration) => Ok(Term::number(self.database.now() as f64 + duration)),
            None if deadline.is_numeric() => Err(Error::Invalid(format!(
                "the deadline of {} is not a time: {deadline}",
                norm.source.label
            ))),
            None => Ok(deadline),
        }
    }

    fn end_all(&mut self) -> Result<bool, Error> {
        let program = self.program;
        let passed = self.deadlines.passed(self.database.now());
        let mut endings: SmallVec<[_; 2]> = passed.map(|id| (id, Cause::Deadline, Row::new())).collect();
        self.each_answer(&program.queries.ends, |_, at, mut row| {
            endings.push((record::id(&row.remove(0)), program.causes[at].1, row));
            Ok(())
        })?;
        endings.sort_unstable();
        let mut sanctions = Sanctions::new();
        for reasons in endings.chunk_by(|a, b| a.0 == b.0) {
            let (id, cause, _) = reasons[0];
            let witnesses =
                reasons.iter().take_while(|(_, other, _)| *other == cause).map(|(.., witnesses)| witnesses);
            self.end(id, cause, witnesses, &mut sanctions)?;
        }
        for (norm, trigger) in sanctions {
            self.sanction(&trigger).map_err(|error| within(error, norm))?;
        }
        Ok(!endings.is_empty())
    }

    fn end<'w>(
        &mut self,
        id: u64,
        cause: Cause,
        mut witnesses: impl Iterator<Item = &'w Row>,
        sanctions: &mut Sanctions<'a>,
    ) -> Result<(), Error> {
        let (program, by_id) = (self.program, [Some(Term::number(id as f64))]);
        let record = self
            .database
            .select(program.active, &by_id)
            .next()
            .and_then(|cells| <&Record>::try_from(cells).ok());
        let record = record.cloned().ok_or_else(|| Error::Invalid(format!("instance {id} has no record")))?;
        let Some(norm) = program.by_key.get(&record[NORM]).map(|at| &program.directives[*at]) else {
            self.retire(&record, Outcome::Inactive);
            return Ok(());
        };
        let lives: SmallVec<[Row; 1]> = self.database.select(norm.live, &by_id).map(Row::from).collect();
        let bindings = Bindings::new(&norm.source.variables, lives.first().map_or(&[], |live| &live[1..]));
        let outcome = outcome(norm.deontic.modality, cause);
        let for_anyone = matches!(&norm.deontic.agent, Term::Var(name, _) if bindings.get(name).is_none());
        let copied = norm.copied.filter(|_| for_anyone);

        if let (Some(copied), Cause::Aim) = (copied, cause) {
            return witnesses.try_for_each(|witnesses| {
                self.database.insert(copied, &[&record[..=ID], witnesses].concat());
                let bindings = bindings.overridden(&norm.witnesses, witnesses);
                let mut copy = record.clone();
                (copy[ID], copy[AGENT]) = (self.next_id(), self.fill(bindings, &norm.deontic.agent)?);
                copy[AIM] = self.fill(bindings, &norm.deontic.aim)?;
                let events = record::instance(&copy)
                    .map(|copy| [Event::Started(copy.clone()), Event::Ended(copy, outcome)]);
                self.events.extend(events.into_iter().flatten());
                self.conclude(norm, &copy, outcome, bindings, sanctions)
            });
        }

        let mut silent = false;
        if let Some(copied) = copied {
            let copies: Vec<Row> = self.database.select(copied, &by_id).map(Row::from).collect();
            silent = cause == Cause::Deadline && !copies.is_empty();
            copies.iter().for_each(|copy| _ = self.database.delete(copied, copy));
        }
        for live in &lives {
            self.database.delete(norm.live, live);
            if outcome == Outcome::Inactive && cause != Cause::Deadline {
                self.database.delete(norm.fired, &live[1..]);
            }
        }
        self.retire(&record, if silent { Outcome::Inactive } else { outcome });
        if silent {
            return Ok(());
        }
        let (mut record, mut bindings) = (record, bindings);
        if let Some(witnesses) = witnesses.next().filter(|witnesses| !witnesses.is_empty()) {
            bindings = bindings.overridden(&norm.witnesses, witnesses);
            // An aim that reads the clock keeps the time at which it was set.
            if record[AIM].has_frozen() {
                record[AIM] = self.fill(bindings, &norm.deontic.aim)?;
            }
        }
        self.conclude(norm, &record, outcome, bindings, sanctions)
    }

    /// Takes an instance out of the active ones.
    pub(super) fn retire(&mut self, record: &[Term], outcome: Outcome) {
        self.database.delete(self.program.active, record);
        self.deadlines.toggle(record);
        self.events.extend(record::instance(record).map(|instance| Event::Ended(instance, outcome)));
    }

    /// Records an outcome for conditions to read, and queues its sanctions.
    fn conclude(
        &mut self,
        norm: &'a Directive,
        record: &Record,
        outcome: Outcome,
        bindings: Bindings<'_>,
        sanctions: &mut Sanctions<'a>,
    ) -> Result<(), Error> {
        self.database.spend(STEPS_PER_EVENT)?;
        if outcome != Outcome::Inactive || self.program.reads_inactive {
            self.database.insert(self.program.ended[outcome as usize], record);
        }
        for (_, trigger) in norm.deontic.sanctions.iter().filter(|(when, _)| *when == outcome) {
            sanctions.push((norm, self.fill(bindings, trigger.split_annotations().0)?.thaw()));
        }
        Ok(())
    }

    fn sanction(&mut self, trigger: &Term) -> Result<(), Error> {
        let rules = trigger.predicate().and_then(|predicate| self.program.sanction_rules.get(&predicate));
        for rule in rules.into_iter().flatten() {
            let formula = Term::all(
                [trigger.clone().unified(rule.trigger.clone())].into_iter().chain(rule.condition.clone()),
            );
            for sanction in
                self.database.solve(&formula, std::slice::from_ref(&rule.sanction), usize::MAX)?.concat()
            {
                self.database.spend(STEPS_PER_EVENT)?;
                self.database.add(&sanction);
                if let [agent, what] = sanction.split_annotations().0.args() {
                    self.events.push(Event::Sanction { agent: agent.clone(), what: what.clone() });
                }
            }
        }
        Ok(())
    }
}

fn outcome(modality: Modality, cause: Cause) -> Outcome {
    match (modality, cause) {
        (Modality::Permission, _) | (_, Cause::Lapse) => Outcome::Inactive,
        (Modality::Obligation, Cause::Aim) | (Modality::Prohibition, Cause::Deadline) => Outcome::Fulfilled,
        (Modality::Obligation, Cause::Deadline) | (Modality::Prohibition, Cause::Aim) => Outcome::Unfulfilled,
    }
}

fn within(error: Error, norm: &Directive) -> Error {
    match error {
        Error::Limit(error) => Error::Limit(error.within(&norm.source.label)),
        other => other,
    }
}
