//! The solver: Prolog's left-to-right search, on a stack of its own.
//!
//! It defines what a formula means. The join network only gives the same answers sooner.

mod bindings;
mod call;
mod goal;
mod proof;

pub(crate) use bindings::comparison_cost;
use bindings::{Bindings, Mark, freeze};
use call::Call;
pub(crate) use call::Read;
pub use proof::Support;

use crate::budget::{Budget, Error, Exceeded};
use crate::builtin::Values;
use crate::database::Tables;
use crate::rules::{Numbering, Rules};
use crate::{Predicate, Term};

/// The most frames, variables and choice points, by weight, that one search may hold: about 100 MB.
const STACK: usize = 4_000_000;

/// A formula with numbered variables, and the terms to report for each way of proving it.
#[derive(Clone)]
pub(crate) struct Question {
    pub(crate) formula: Term,
    pub(crate) outputs: Vec<Term>,
    pub(crate) slots: u32,
}

impl Question {
    pub(crate) fn new(formula: &Term, outputs: &[Term]) -> Self {
        let mut numbering = Numbering::default();
        let formula = numbering.apply(formula);
        Self {
            formula,
            outputs: outputs.iter().map(|output| numbering.apply(output)).collect(),
            slots: numbering.slots,
        }
    }
}

/// The index of the frame to run next.
type Next = u32;

#[derive(Clone)]
enum Task {
    Prove(Term, u32),
    /// The goal under a `not` has succeeded: cut back to this many choice points, and fail.
    Refute(u32),
    /// The goal under an aggregate has succeeded: record this template, and fail.
    Collect(Option<Term>, u32),
    Answer,
}

enum Alternative<'a> {
    Prove(Term, u32),
    /// This goal under a `not` has failed.
    Proceed(Term, u32),
    /// The goal under this aggregate has no more solutions.
    Aggregate(Term, u32),
    Values(Term, u32, <Values as IntoIterator>::IntoIter),
    Call(Call<'a>),
}

struct Choice<'a> {
    alternative: Alternative<'a>,
    next: Next,
    frames: u32,
    proof: u32,
    mark: Mark,
}

/// The solutions of one running aggregate.
#[derive(Default)]
struct Collection {
    count: u64,
    size: usize,
    /// Each with whether it was ground.
    items: Vec<(Term, bool)>,
}

pub(crate) struct Solver<'a> {
    rules: &'a Rules,
    tables: &'a Tables,
    budget: &'a mut Budget,
    bindings: Bindings,
    frames: Vec<(Task, Next)>,
    choices: Vec<Choice<'a>>,
    collections: Vec<Collection>,
    reads: Option<&'a mut Vec<Read>>,
    proof: Option<Vec<proof::Entry>>,
    /// The last rule entered and whether it is recursive, to blame if the budget runs out.
    suspect: Option<(&'a Predicate, bool)>,
}

impl<'a> Solver<'a> {
    pub(crate) fn new(rules: &'a Rules, tables: &'a Tables, budget: &'a mut Budget, now: i64) -> Self {
        let (bindings, frames, choices, collections) =
            (Bindings::new(now), Vec::new(), Vec::new(), Vec::new());
        Self {
            rules,
            tables,
            budget,
            bindings,
            frames,
            choices,
            collections,
            reads: None,
            proof: None,
            suspect: None,
        }
    }

    /// Notes everything that the answers depend on.
    pub(crate) fn recording(self, reads: &'a mut Vec<Read>) -> Self {
        Self { reads: Some(reads), ..self }
    }

    /// Up to `most` distinct answers, in the order found, with unbound variables frozen.
    pub(crate) fn answers<'t>(
        mut self,
        question: &Question,
        given: impl IntoIterator<Item = (u32, &'t Term)>,
        most: usize,
    ) -> Result<Vec<Vec<Term>>, Error> {
        self.bindings.allocate(question.slots);
        given.into_iter().for_each(|(slot, value)| self.bindings.bind(slot, value.clone(), 0));
        let answers = self.search(question, most);
        if self.bindings.read_clock {
            self.note(Read::CLOCK);
        }
        let rule = self.suspect.map(|(rule, _)| rule).filter(|rule| !rule.name.is_reserved());
        answers.map_err(|exceeded| Error { exceeded, rule: rule.cloned(), within: None })
    }

    fn search(&mut self, question: &Question, most: usize) -> Result<Vec<Vec<Term>>, Exceeded> {
        let (mut answers, mut seen) = (Vec::new(), foldhash::HashSet::default());
        let end = self.push(Task::Answer, 0);
        let mut state = Some(self.push(Task::Prove(question.formula.clone(), 0), end));
        while answers.len() < most {
            self.budget.spend(1)?;
            if self.frames.len() + self.bindings.len() + 5 * self.choices.len() > STACK {
                return Err(Exceeded::Stack);
            }
            let Some(frame) = state else {
                let Some(choice) = self.choices.pop() else { break };
                state = self.resume(choice)?;
                continue;
            };
            let (task, next) = self.frames[frame as usize].clone();
            state = None;
            match task {
                Task::Prove(goal, base) => state = self.prove(goal, base, next)?,
                Task::Refute(height) => self.choices.truncate(height as usize),
                Task::Collect(template, base) => self.collect(template.as_ref(), base)?,
                Task::Answer => {
                    let mut answer = self.resolve_all(&question.outputs, 0)?.into_vec();
                    freeze(&mut answer);
                    self.budget.spend(2 * (Budget::KEEP + answer.len()))?;
                    if most == 1 || seen.insert(answer.clone()) {
                        answers.push(answer);
                    }
                }
            }
        }
        Ok(answers)
    }

    fn push(&mut self, task: Task, next: Next) -> Next {
        self.frames.push((task, next));
        self.frames.len() as Next - 1
    }

    fn offer(&mut self, alternative: Alternative<'a>, next: Next) {
        self.choices.push(Choice {
            alternative,
            next,
            frames: self.frames.len() as u32,
            proof: self.proof.as_ref().map_or(0, Vec::len) as u32,
            mark: self.bindings.mark(),
        });
    }

    /// Backtracks to a choice point and takes its next alternative. `None` means that this one failed too.
    fn resume(&mut self, choice: Choice<'a>) -> Result<Option<Next>, Exceeded> {
        self.bindings.undo(choice.mark);
        self.frames.truncate(choice.frames as usize);
        self.proof.iter_mut().for_each(|proof| proof.truncate(choice.proof as usize));
        match choice.alternative {
            Alternative::Prove(goal, base) => self.prove(goal, base, choice.next),
            Alternative::Proceed(goal, base) => {
                self.rely_on(Support::Absent, &goal, base).map(|()| Some(choice.next))
            }
            Alternative::Aggregate(goal, base) => self.aggregate(&goal, base, choice.next),
            Alternative::Values(output, base, values) => self.next_value(output, base, values, choice.next),
            Alternative::Call(call) => self.next_clause(call, choice.next),
        }
    }

    fn resolve_all(&mut self, terms: &[Term], base: u32) -> Result<crate::term::Args, Exceeded> {
        terms.iter().map(|term| self.bindings.resolve(term, base, self.budget)).collect()
    }

    fn unify(
        &mut self,
        left: (&Term, u32),
        right: (&Term, u32),
        next: Next,
    ) -> Result<Option<Next>, Exceeded> {
        Ok(self.bindings.unify(left, right, self.budget)?.then_some(next))
    }
}
