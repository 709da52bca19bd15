//! Turns formulas into conjunctions, deciding for each rule whether to store its answers or to inline it.

use super::Builder;
use super::branch::{Branch, Stop};
use super::conjunction::{Conjunction, Literal, Slots, Tally};
use crate::builtin;
use crate::rules::literals;
use crate::solve::Question;
use crate::term::Op;
use crate::{Predicate, Relation, Term};

/// Past any of these the rest of a formula goes to the solver, so that no program compiles slowly.
const MOST_BRANCHES: usize = 64;
const MOST_LITERALS: usize = 48;
const MOST_VARIABLES: usize = 512;
const DEEPEST: usize = 24;

impl Builder {
    /// Runs a branch until each path through it has ended or has reached a goal that only the solver can evaluate.
    pub(super) fn expand(&mut self, start: Branch) -> Expansion {
        let mut expansion = Expansion { branches: Vec::new(), depends_on_mode: false };
        let mut pending = vec![start];
        self.depth += 1;
        while let Some(mut branch) = pending.pop() {
            let Some(goal) = branch.goals.pop() else {
                expansion.keep(branch);
                continue;
            };
            let room = MOST_BRANCHES.saturating_sub(expansion.branches.len() + pending.len());
            match self.step(&mut branch, &goal, room) {
                Ok(None) => pending.push(branch),
                Ok(Some(alternatives)) => pending.extend(alternatives.into_iter().rev()),
                Err(Stop::Fails) => expansion.depends_on_mode |= branch.depends_on_mode,
                Err(Stop::Opaque) => {
                    branch.goals.push(goal);
                    expansion.keep(branch);
                }
            }
        }
        self.depth -= 1;
        expansion
    }

    /// Takes one goal. Returns the branches that replace this one, if it splits.
    fn step(&mut self, branch: &mut Branch, goal: &Term, room: usize) -> Result<Option<Vec<Branch>>, Stop> {
        self.fuel = self.fuel.checked_sub(1).ok_or(Stop::Opaque)?;
        if self.depth > DEEPEST || branch.length() >= MOST_LITERALS || branch.width() > MOST_VARIABLES {
            return Err(Stop::Opaque);
        }
        if let (Some(Op::And), [left, right]) = (goal.op(), goal.args()) {
            branch.goals.extend([right.clone(), left.clone()]);
            return Ok(None);
        }
        self.fuel = self.fuel.checked_sub(goal.size() as usize / 16).ok_or(Stop::Opaque)?;
        let goal = branch.resolve(goal);
        if goal.has_frozen() || goal.depth() > crate::MAX_DEPTH {
            return Err(Stop::Opaque);
        }
        match (goal.op(), goal.args()) {
            _ if matches!(goal, Term::Var(..)) => return Err(Stop::Opaque),
            (None | Some(Op::MyName), _) => return self.call(branch, &goal, room),
            (Some(Op::True), _) => {}
            (Some(Op::And), _) => branch.goals.push(goal),
            (Some(Op::Annotated), _) => branch.goals.push(Term::all(literals(&goal))),
            (Some(Op::Or), sides) if room >= 2 => {
                let taking = |side: &Term| {
                    let mut branch = branch.clone();
                    branch.goals.push(side.clone());
                    branch
                };
                return Ok(Some(sides.iter().map(taking).collect()));
            }
            (Some(Op::Unify), [left, right]) => branch.unify(left, right)?,
            (Some(Op::Not), [inner]) => self.negate(branch, inner)?,
            (Some(Op::Count), [inner, result]) => self.count(branch, inner, result)?,
            (Some(Op::Or | Op::FindAll | Op::SetOf | Op::Freeze | Op::Thaw), _) => return Err(Stop::Opaque),
            (Some(op), args) if builtin::is_test(op) => branch.test(op, args)?,
            _ => branch.compute(&goal)?,
        }
        Ok(None)
    }

    fn call(&mut self, branch: &mut Branch, goal: &Term, room: usize) -> Result<Option<Vec<Branch>>, Stop> {
        let predicate = goal.predicate().ok_or(Stop::Fails)?;
        let args = branch.patterns(goal.args())?;
        let definition = self.rules.define(&predicate);
        let (stored, has_rules, recursive) =
            (definition.stored, !definition.rules.is_empty(), definition.recursive);
        // Left whole, a call that nothing leads up to would be one large search, repeated at every change. Inlined
        // once, its first literal divides the search, as in a check for cycles with `above(X, X)`.
        if recursive
            && (std::mem::replace(&mut branch.unfolded, true) || !branch.known_variables(&args).is_empty())
        {
            return Err(Stop::Opaque);
        }
        if let Some(relation) = if has_rules { self.view(&predicate, false) } else { Some(stored) } {
            branch.push(Literal::Row { relation, args, counted: true });
            return Ok(None);
        }
        let alternatives = self.inline(branch, &predicate, &args, room)?;
        Ok(Some(alternatives))
    }

    /// One branch for the predicate's facts, if it can have any, and one for each rule that may match.
    fn inline(
        &mut self,
        branch: &Branch,
        predicate: &Predicate,
        args: &[Term],
        room: usize,
    ) -> Result<Vec<Branch>, Stop> {
        let definition = self.rules.definitions.get(predicate).ok_or(Stop::Fails)?;
        self.fuel = self.fuel.checked_sub(definition.rules.len() / 16).ok_or(Stop::Opaque)?;
        let mut alternatives = Vec::new();
        if definition.open || self.rules.schemas[definition.stored.index()].shared.is_some() {
            alternatives.push(branch.clone());
            alternatives[0].push(Literal::Row {
                relation: definition.stored,
                args: args.to_vec(),
                counted: true,
            });
        }
        let clash =
            |(arg, parameter): (&Term, &Term)| arg.is_value() && parameter.is_value() && arg != parameter;
        for rule in definition.rules.iter().filter(|rule| !args.iter().zip(rule.head.args()).any(clash)) {
            let size = (rule.head.size() + rule.body.size()) as usize;
            self.fuel = self
                .fuel
                .checked_sub(1 + size / 16)
                .filter(|_| alternatives.len() < room)
                .ok_or(Stop::Opaque)?;
            let mut branch = branch.clone();
            let base = branch.allocate(rule.slots);
            let renamed = |term: &Term| term.substitute(|name, slot| Term::Var(name.clone(), base + slot));
            branch.goals.push(renamed(&rule.body));
            let pairs = args.iter().zip(rule.head.args()).rev();
            branch.goals.extend(
                pairs.map(|(arg, parameter)| Term::apply(Op::Unify, [arg.clone(), renamed(parameter)])),
            );
            alternatives.push(branch);
        }
        Ok(alternatives)
    }

    /// The view that holds a predicate's answers, if it can have one and that is `wanted` or worth while.
    pub(super) fn view(&mut self, predicate: &Predicate, wanted: bool) -> Option<Relation> {
        let definition = self.rules.define(predicate);
        if definition.view.is_some() || definition.recursive || self.plain {
            return definition.view;
        }
        if !self.considered.insert(predicate.clone()) && !wanted {
            return None;
        }
        let args: Vec<_> = (0..predicate.arity as u32).map(|slot| Term::Var("_".into(), slot)).collect();
        let mut start =
            Branch::new(Question { formula: Term::all([]), outputs: args.clone(), slots: args.len() as u32 });
        start.goals.clear();
        let mut conjunctions = Vec::new();
        for alternative in self.inline(&start, predicate, &args, usize::MAX).ok()? {
            conjunctions.extend(self.expand(alternative).in_any_mode()?);
        }
        let spares_readers = conjunctions.len() > 1 || conjunctions.iter().any(Conjunction::hides_a_variable);
        if !(wanted || spares_readers && conjunctions.iter().all(Conjunction::is_guarded)) {
            return None;
        }
        let view = self.add_view(predicate.clone(), conjunctions);
        self.rules.define(predicate).view = Some(view);
        Some(view)
    }

    fn negate(&mut self, branch: &mut Branch, inner: &Term) -> Result<(), Stop> {
        branch.inspect(inner);
        let key = branch.known_variables([inner]);
        let ways = self.expand(branch.within(inner, &key)).conjunctions().ok_or(Stop::Opaque)?;
        if ways.iter().any(|way| way.literals.is_empty()) {
            return Err(Stop::Fails);
        }
        let known = Slots::of(&key);
        let opposite = |way: &Conjunction| match &way.literals[..] {
            [literal] if literal.is_within(&known) => literal.negated(),
            _ => None,
        };
        if let Some(opposites) = ways.iter().map(opposite).collect::<Option<Vec<_>>>() {
            opposites.into_iter().for_each(|literal| branch.push(literal));
            return Ok(());
        }
        let relation =
            self.tally(inner, &key).unwrap_or_else(|| self.tally_after(&branch.context(), &key, ways));
        branch.push(Literal::Tally { relation, key, tally: Tally::Zero });
        Ok(())
    }

    fn count(&mut self, branch: &mut Branch, inner: &Term, result: &Term) -> Result<(), Stop> {
        branch.inspect(inner);
        let (key, result) = (branch.known_variables([inner]), branch.pattern(result)?);
        let relation = match self.tally(inner, &key) {
            Some(relation) => relation,
            None => {
                let ways = self.expand(branch.within(inner, &key)).conjunctions().ok_or(Stop::Opaque)?;
                // Each key must be asked for once, however many ways there are to reach this point with it.
                let relation = self.add_helper(Conjunction { head: key.clone(), literals: branch.context() });
                self.tally_after(&[Literal::Row { relation, args: key.clone(), counted: false }], &key, ways)
            }
        };
        branch.push(Literal::Tally { relation, key, tally: Tally::Equals(result) });
        Ok(())
    }

    /// A view that counts the solutions of `goal` for every key at once; all uses of the same goal share it.
    fn tally(&mut self, goal: &Term, key: &[Term]) -> Option<Relation> {
        let mut renumbered = foldhash::HashMap::default();
        let canonical = Term::list(key.iter().chain([goal]).cloned()).substitute(|_, slot| {
            let next = renumbered.len() as u32;
            Term::Var("_".into(), *renumbered.entry(slot).or_insert(next))
        });
        if let Some(known) = self.tallies.get(&canonical) {
            return *known;
        }
        let mut outputs = canonical.as_list()?;
        let question = Question { formula: outputs.pop()?, outputs, slots: renumbered.len() as u32 };
        let ways = self
            .expand(Branch::new(question))
            .in_any_mode()
            .filter(|ways| ways.iter().all(Conjunction::is_guarded));
        let relation = ways.map(|ways| self.add_view(Self::helper(key.len()), ways));
        self.tallies.insert(canonical, relation);
        relation
    }

    /// A view that counts solutions only for the keys that `context` produces.
    fn tally_after(&mut self, context: &[Literal], key: &[Term], mut ways: Vec<Conjunction>) -> Relation {
        ways.iter_mut().for_each(|way| drop(way.literals.splice(0..0, context.iter().cloned())));
        self.add_view(Self::helper(key.len()), ways)
    }
}

pub(super) struct Expansion {
    pub(super) branches: Vec<Branch>,
    depends_on_mode: bool,
}

impl Expansion {
    fn keep(&mut self, branch: Branch) {
        self.depends_on_mode |= branch.depends_on_mode;
        self.branches.push(branch);
    }

    fn conjunctions(&self) -> Option<Vec<Conjunction>> {
        self.branches.iter().map(Branch::conjunction).collect()
    }

    fn in_any_mode(&self) -> Option<Vec<Conjunction>> {
        self.conjunctions().filter(|_| !self.depends_on_mode)
    }
}
