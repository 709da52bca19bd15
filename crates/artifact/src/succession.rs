//! A group or a scheme taking on a new design while it keeps its state.

use std::collections::HashSet;

use guildhall_logic::{Predicate, Symbol, Term};
use guildhall_npl::Instance;

use crate::artifact::Design;
use crate::blueprint::SchemeType;
use crate::language::Engine;
use crate::step::Errand;
use crate::vocabulary::{P, fact};
use crate::{Artifact, Context, Continuity, Error, Event, Fact, GoalId, MissionId, reorganisation};

/// What an artifact was before the open transaction changed its design.
#[derive(Clone)]
pub(crate) struct Predecessor {
    pub(crate) design: Design,
    /// The new interpreter cannot say what changed, since it never derived these.
    shown: Vec<Fact>,
}

impl Predecessor {
    /// Reports the net change in what the artifact shows, removals first.
    pub(crate) fn report_facts(&self, shown: &[Fact], report: impl FnMut(Event)) {
        // Sorted, because derived facts come in no set order.
        let only_in = |these: &[Fact], others: &[Fact]| {
            let others: HashSet<_> = others.iter().collect();
            let mut facts: Vec<_> = these.iter().filter(|fact| !others.contains(fact)).cloned().collect();
            facts.sort_unstable();
            facts.into_iter()
        };
        let removed = only_in(&self.shown, shown).map(Event::FactRemoved);
        removed.chain(only_in(shown, &self.shown).map(Event::FactAdded)).for_each(report);
    }
}

impl Artifact {
    /// Follows `design`, which is its type with these amendments. It must be the transaction's first change here.
    pub(crate) fn succeed(
        &mut self,
        design: Design,
        continuity: Continuity,
        amendments: &[Term],
        errand: &mut Errand,
    ) -> Result<(), Error> {
        // The new interpreter starts from the committed state, and takes up any overdue deadline itself.
        self.start_again(errand.context);
        match design.clone() {
            Design::Scheme(scheme) => {
                self.change_design(design, continuity, amendments, errand.context)?;
                self.check_own_facts()?;
                self.drop_stale_marks(&scheme)
            }
            _ => self.reform(errand, |group, errand| {
                group.change_design(design, continuity, amendments, errand.context)
            }),
        }
    }

    fn change_design(
        &mut self,
        design: Design,
        continuity: Continuity,
        amendments: &[Term],
        context: &Context,
    ) -> Result<(), Error> {
        let (program, shown) = (design.program()?, self.facts());
        let successor = self.run(|interpreter| interpreter.succeed(program, continuity))?;
        self.progress.replaced = Some(Box::new(std::mem::replace(&mut self.engine, Engine::Npl(successor))));
        let design = std::mem::replace(&mut self.design, design);
        self.progress.predecessor = Some(Box::new(Predecessor { design, shown }));
        self.progress.notices.push(Event::ProgramChanged);
        self.open(context);

        let kept: HashSet<_> = amendments.iter().collect();
        self.retain(&P.amendment, 0, |amendment| kept.contains(amendment))?;
        amendments.iter().try_for_each(|amendment| self.add(&fact!(amendment(amendment.clone()))).map(drop))
    }

    /// A fact that an owner added must not be lost, nor stranded, in a program that now states or derives it.
    fn check_own_facts(&mut self) -> Result<(), Error> {
        let shown = self.progress.predecessor.iter().flat_map(|predecessor| &predecessor.shown);
        let added =
            shown.filter_map(|fact| if let Fact::Added(fact) = fact { Some(fact.clone()) } else { None });
        let kept: HashSet<_> = self.own_facts().into_iter().collect();
        for fact in added.collect::<Vec<_>>() {
            if !kept.contains(&fact) || matches!(self.add(&fact), Err(Error::InvalidArgument { .. })) {
                return reorganisation::fact_in_use(&self.id, fact);
            }
        }
        Ok(())
    }

    /// Forgets what was recorded of goals, missions and reports that the scheme no longer has.
    fn drop_stale_marks(&mut self, scheme: &SchemeType) -> Result<(), Error> {
        let names = |term: &Term, known: &dyn Fn(Symbol) -> bool| term.as_atom().cloned().is_some_and(known);
        let is_goal = |term: &Term| names(term, &|name| scheme.has_goal(&GoalId(name)));
        let is_mission = |term: &Term| names(term, &|name| scheme.has_mission(&MissionId(name)));
        for marks in [&P.done, &P.satisfied, &P.failed, &P.released] {
            self.retain(marks, 1, is_goal)?;
        }
        self.retain(&P.argument, 0, is_goal)?;
        self.retain(&P.left_mission, 1, is_mission)?;
        let policies = scheme.parts().flat_map(|part| &part.policies);
        let reports: HashSet<_> =
            policies.flat_map(|policy| &policy.reports).map(|report| report.id.term()).collect();
        for made in [&P.raised, &P.account] {
            self.retain(made, 0, |report| reports.contains(report))?;
        }
        // The aims done(S,G,A), satisfied(S,G) and committed(A,M,S) all have their subject second.
        let is_stale = |instance: &Instance, _| match instance.aim.args().get(1) {
            Some(mission) if instance.aim.functor() == Some(&P.committed.name) => !is_mission(mission),
            Some(goal) => instance.norm.as_str() == "ngoal" && !is_goal(goal),
            None => false,
        };
        self.run(|interpreter| interpreter.forget(is_stale))
    }

    /// Keeps only the facts whose argument at `position` is accepted.
    fn retain(
        &mut self,
        predicate: &Predicate,
        position: usize,
        keep: impl Fn(&Term) -> bool,
    ) -> Result<(), Error> {
        let facts = self.matching(predicate, &[]);
        facts
            .iter()
            .filter(|fact| !keep(&fact.args()[position]))
            .try_for_each(|fact| self.remove(fact).map(drop))
    }
}
