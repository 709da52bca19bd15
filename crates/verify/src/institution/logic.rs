//! Ground formulas and programs, each stored once and known by its number.
//!
//! A program is its own automaton: after a step, what is left to do is again a program. Only finitely many arise,
//! and only those that a run reaches are ever built, which is what keeps interleaving affordable.

use std::hash::Hash;
use std::sync::Arc;

use foldhash::HashMap;
use guildhall_logic::{Symbol, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct FormulaId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ProgramId(pub(super) u32);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Formula {
    /// One of the [conditions](Logic::conditions).
    Condition(u32),
    Not(FormulaId),
    /// True if there are none.
    All(Vec<FormulaId>),
    Possibly(ProgramId, FormulaId),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Program {
    Skip,
    Step(Label),
    Sequence(ProgramId, ProgramId),
    Choice(Vec<ProgramId>),
    Repeat(ProgramId),
    Interleave(Vec<ProgramId>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Label {
    /// One of the [actions](Logic::actions).
    Act(u32),
    Test(FormulaId),
}

/// How a program can begin.
pub(super) struct Opening {
    pub(super) may_end: bool,
    /// Each first step, and what is then left.
    pub(super) steps: Vec<(Label, ProgramId)>,
}

pub(super) struct Table<T> {
    pub(super) items: Vec<T>,
    numbers: HashMap<T, u32>,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { items: Vec::new(), numbers: HashMap::default() }
    }
}

impl<T: Clone + Eq + Hash> Table<T> {
    pub(super) fn number(&mut self, item: T) -> u32 {
        *self.numbers.entry(item).or_insert_with_key(|item| {
            self.items.push(item.clone());
            self.items.len() as u32 - 1
        })
    }
}

#[derive(Default)]
pub(super) struct Logic {
    pub(super) conditions: Table<Term>,
    /// Who does what.
    pub(super) actions: Table<(Symbol, Term)>,
    pub(super) formulas: Table<Formula>,
    programs: Table<Program>,
    openings: HashMap<ProgramId, Arc<Opening>>,
    /// An estimate of the bytes in programs and their openings.
    pub(super) bytes: usize,
}

impl Logic {
    pub(super) fn formula(&mut self, formula: Formula) -> FormulaId {
        FormulaId(self.formulas.number(formula))
    }

    pub(super) fn condition(&mut self, condition: Term) -> FormulaId {
        let number = self.conditions.number(condition);
        self.formula(Formula::Condition(number))
    }

    pub(super) fn not(&mut self, formula: FormulaId) -> FormulaId {
        match self.formulas.items[formula.0 as usize] {
            Formula::Not(inner) => inner,
            _ => self.formula(Formula::Not(formula)),
        }
    }

    pub(super) fn all(&mut self, formulas: Vec<FormulaId>) -> FormulaId {
        if let [only] = formulas[..] { only } else { self.formula(Formula::All(formulas)) }
    }

    pub(super) fn any(&mut self, formulas: Vec<FormulaId>) -> FormulaId {
        let negated = formulas.into_iter().map(|formula| self.not(formula)).collect();
        let none = self.all(negated);
        self.not(none)
    }

    pub(super) fn necessarily(&mut self, program: ProgramId, formula: FormulaId) -> FormulaId {
        let negated = self.not(formula);
        let exception = self.formula(Formula::Possibly(program, negated));
        self.not(exception)
    }

    pub(super) fn program(&mut self, mut program: Program) -> ProgramId {
        let is_skip = |id: &ProgramId| self.programs.items[id.0 as usize] == Program::Skip;
        if let Program::Interleave(parts) = &mut program {
            parts.retain(|part| !is_skip(part));
            parts.sort_unstable();
        }
        let parts = match &program {
            Program::Sequence(first, rest) if is_skip(first) => return *rest,
            Program::Interleave(parts) if parts.is_empty() => return self.program(Program::Skip),
            Program::Interleave(parts) | Program::Choice(parts) if parts.len() == 1 => return parts[0],
            Program::Interleave(parts) | Program::Choice(parts) => parts.len(),
            _ => 0,
        };
        let before = self.programs.items.len();
        let id = ProgramId(self.programs.number(program));
        self.bytes += (self.programs.items.len() - before) * (160 + 8 * parts);
        id
    }

    pub(super) fn act(&mut self, agent: Symbol, action: Term) -> ProgramId {
        let number = self.actions.number((agent, action));
        self.program(Program::Step(Label::Act(number)))
    }

    /// `?test; program`
    pub(super) fn guarded(&mut self, test: FormulaId, program: ProgramId) -> ProgramId {
        let test = self.program(Program::Step(Label::Test(test)));
        self.program(Program::Sequence(test, program))
    }

    /// `None` if working it out would pass `most_bytes`.
    pub(super) fn opening(&mut self, id: ProgramId, most_bytes: usize) -> Option<Arc<Opening>> {
        if let Some(known) = self.openings.get(&id) {
            return Some(known.clone());
        }
        let mut steps = Vec::new();
        // Adds the first steps of a part, each followed by what `rest` makes of the part's remainder.
        let mut add = |this: &mut Self, part, rest: &dyn Fn(ProgramId) -> Program| {
            let opening = this.opening(part, most_bytes)?;
            for (label, left) in &opening.steps {
                this.bytes += 24;
                (this.bytes <= most_bytes).then_some(())?;
                steps.push((*label, this.program(rest(*left))));
            }
            Some(opening.may_end)
        };
        let alone = |left| Program::Choice(vec![left]);
        let may_end = match self.programs.items[id.0 as usize].clone() {
            Program::Skip => true,
            Program::Step(label) => {
                steps.push((label, self.program(Program::Skip)));
                false
            }
            Program::Sequence(first, rest) => {
                add(self, first, &|left| Program::Sequence(left, rest))? && add(self, rest, &alone)?
            }
            Program::Choice(parts) => {
                parts.iter().try_fold(false, |any, part| Some(add(self, *part, &alone)? || any))?
            }
            Program::Repeat(body) => add(self, body, &|left| Program::Sequence(left, id)).map(|_| true)?,
            Program::Interleave(parts) => (0..parts.len()).try_fold(true, |all, at| {
                let rest = |left| Program::Interleave([&parts[..at], &[left], &parts[at + 1..]].concat());
                Some(add(self, parts[at], &rest)? && all)
            })?,
        };
        let opening = Arc::new(Opening { may_end, steps });
        self.openings.insert(id, opening.clone());
        Some(opening)
    }
}
