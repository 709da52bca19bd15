//! Which of an interpreter's facts its artifact shows, and as what.

use guildhall_logic::{Predicate, Symbol, Term};
use guildhall_npl as npl;

use crate::artifact::Design;
use crate::blueprint::{GroupType, SchemeType};
use crate::language::Engine;
use crate::vocabulary::P;
use crate::{
    AgentId, ArgumentId, Artifact, ArtifactId, Event, Fact, GoalId, MissionId, ReportId, RoleId, input,
};

impl Artifact {
    /// The facts that it shows.
    pub fn facts(&self) -> Vec<Fact> {
        if let Engine::Other(language) = &self.engine {
            return language.facts();
        }
        let shown: &[&Predicate] = match self.design {
            Design::Group(_) => &GroupType::shown(),
            Design::Scheme(_) => &SchemeType::shown(),
            Design::Norms | Design::Other(_) => &[],
        };
        let mut facts = Vec::new();
        for predicate in shown {
            facts.extend(self.rows(predicate, &[]).filter_map(|row| self.show(&predicate.name, row)));
        }
        facts.extend(self.own_facts().into_iter().map(show_own));
        facts
    }

    /// The facts that agents added, and sanctions.
    pub(crate) fn own_facts(&self) -> Vec<Term> {
        if matches!(self.design, Design::Group(_)) {
            return Vec::new();
        }
        let added = self.engine.npl().into_iter().flat_map(npl::Interpreter::added_facts);
        added.filter(|fact| self.is_own(fact)).collect()
    }

    fn is_own(&self, fact: &Term) -> bool {
        fact.predicate().is_some_and(|Predicate { name, arity }| {
            !name.is_reserved()
                && (matches!(self.design, Design::Norms) || !input::is_generated(name.as_str(), arity))
        })
    }

    /// Reports the net change in what it shows, removals first.
    pub(crate) fn report_facts(&self, mut report: impl FnMut(Event)) {
        let interpreter = match &self.engine {
            Engine::Npl(interpreter) => interpreter,
            Engine::Other(language) => {
                language.notice().into_iter().for_each(&mut report);
                let mut changes = language.changes();
                changes.sort_by_key(|(_, added)| *added);
                let event =
                    |(fact, added)| if added { Event::FactAdded(fact) } else { Event::FactRemoved(fact) };
                return changes.into_iter().map(event).for_each(report);
            }
        };
        let observed = interpreter.observed_changes();
        // Only then can predicates have changed that are not known in advance.
        let written = self.progress.facts_written
            || interpreter.events().iter().any(|event| matches!(event, npl::Event::Sanction { .. }));
        let own = if written { interpreter.added_changes() } else { Vec::new() };
        for (adding, event) in [(false, Event::FactRemoved as fn(_) -> _), (true, Event::FactAdded)] {
            let shown = observed.iter().filter(|(_, added)| *added == adding);
            let shown = shown.filter_map(|(fact, _)| self.show(fact.functor()?, fact.args()));
            let own = own.iter().filter(|(fact, added)| *added == adding && self.is_own(fact));
            shown.chain(own.map(|(fact, _)| show_own(fact.clone()))).map(event).for_each(&mut report);
        }
    }

    /// The visible form of a fact of an observed predicate, if it has one.
    fn show(&self, predicate: &Symbol, row: &[Term]) -> Option<Fact> {
        let name = |position: usize| row.get(position)?.as_atom().cloned();
        let agent = |position| name(position).map(AgentId);
        let goal = |position| name(position).map(GoalId);
        let other = |position| name(position).map(ArtifactId);
        let arguments = || row.get(2)?.as_list();
        let this = self.id.clone();
        let is = |known: &Predicate| known.name == *predicate;
        Some(if is(&P.status) {
            let (scheme, goal) = (this, goal(0)?);
            match row.get(1)?.as_atom()?.as_str() {
                "enabled" => Fact::Enabled { scheme, goal },
                "failed" => Fact::Failed { scheme, goal },
                "released" => Fact::Released { scheme, goal },
                _ => return None,
            }
        } else if is(&P.done) {
            Fact::Done { scheme: this, goal: goal(1)?, agent: agent(2)? }
        } else if is(&P.satisfied) {
            Fact::Satisfied { scheme: this, goal: goal(1)? }
        } else if is(&P.committed) {
            Fact::Committed { agent: agent(0)?, mission: MissionId(name(1)?), scheme: this }
        } else if is(&P.play) {
            Fact::Play { agent: agent(0)?, role: RoleId(name(1)?), group: this }
        } else if is(&P.well_formed) {
            Fact::WellFormed { artifact: this }
        } else if is(&P.responsible) {
            Fact::Responsible { group: other(0)?, scheme: other(1)? }
        } else if is(&P.subgroup) {
            Fact::Subgroup { child: other(0)?, parent: this }
        } else if is(&P.parent_group) {
            Fact::Subgroup { child: this, parent: other(0)? }
        } else if is(&P.argument) {
            Fact::Argument {
                scheme: this,
                goal: goal(0)?,
                name: ArgumentId(name(1)?),
                value: row.get(2)?.clone(),
            }
        } else if is(&P.raised) {
            Fact::Raised {
                scheme: this,
                report: ReportId(name(0)?),
                agent: agent(1)?,
                arguments: arguments()?,
            }
        } else if is(&P.account) {
            Fact::Account {
                scheme: this,
                report: ReportId(name(0)?),
                agent: agent(1)?,
                arguments: arguments()?,
            }
        } else if is(&P.violation) {
            Fact::Violation { artifact: this, constraint: name(1)? }
        } else {
            return None;
        })
    }
}

fn show_own(fact: Term) -> Fact {
    match fact.args() {
        [agent, what] if fact.functor() == Some(&P.sanction.name) => {
            Fact::Sanction { agent: agent.clone(), what: what.clone() }
        }
        _ => Fact::Added(fact),
    }
}
