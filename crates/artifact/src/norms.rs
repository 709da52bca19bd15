//! The operations of a norms artifact: adding to its program, and saying who may feed it facts.

use std::collections::BTreeSet;

use guildhall_logic::Term;

use crate::language::Engine;
use crate::loads::{self, Load};
use crate::step::Errand;
use crate::vocabulary::{P, fact};
use crate::{AgentId, Artifact, Context, Error, Event, Operation, Source, Writers};

impl Artifact {
    pub(crate) fn perform_as_norms(&mut self, errand: &Errand) -> Result<(), Error> {
        match &errand.command.operation {
            Operation::LoadNorms { source, scope } => {
                errand.require_owner(self)?;
                self.load(source, scope.as_ref(), errand.context)
            }
            Operation::SetWriters { writers } => {
                errand.require_owner(self)?;
                self.set_writers(writers)
            }
            other => Err(self.unsupported(other)),
        }
    }

    pub(crate) fn loads(&self) -> Vec<Load> {
        Load::from_rows(self.rows(&P.source, &[]))
    }

    fn load(&mut self, source: &Source, scope: Option<&Term>, context: &Context) -> Result<(), Error> {
        let (program, fact) = loads::extend(self.loads(), source, scope, context)?;
        // The new interpreter starts from the committed state, and takes up any overdue deadline itself.
        self.start_again(context);
        let changed = self.run(|interpreter| interpreter.reprogram(program))?;
        self.progress.replaced = Some(Box::new(std::mem::replace(&mut self.engine, Engine::Npl(changed))));
        self.progress.notices.push(Event::ProgramChanged);
        self.open_with([&fact], context)
    }

    pub(crate) fn writers(&self) -> Writers {
        if !self.holds(&restriction()) {
            return Writers::Anyone;
        }
        let mut agents: Vec<_> = self.names(&P.writer, 0).map(AgentId).collect();
        agents.sort_unstable();
        Writers::Only(agents)
    }

    pub(crate) fn admits_writer(&self, agent: &AgentId) -> bool {
        !self.holds(&restriction()) || self.holds(&fact!(writer(agent.to_term())))
    }

    fn set_writers(&mut self, writers: &Writers) -> Result<(), Error> {
        let agents: BTreeSet<_> = match writers {
            Writers::Anyone => BTreeSet::new(),
            Writers::Only(agents) => agents.iter().collect(),
        };
        let before = self.writers();
        self.set(&restriction(), *writers != Writers::Anyone)?;
        for former in self.names(&P.writer, 0).map(AgentId).collect::<Vec<_>>() {
            self.set(&fact!(writer(former.to_term())), agents.contains(&former))?;
        }
        for agent in agents {
            self.add(&fact!(writer(agent.to_term())))?;
        }
        let after = self.writers();
        self.progress.notices.extend((after != before).then_some(Event::WritersChanged(after)));
        Ok(())
    }
}

/// The fact that says that only the listed writers may write.
fn restriction() -> Term {
    fact!(restricted(Term::atom("only")))
}
