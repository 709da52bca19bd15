//! An artifact's part in a transaction: open, take steps, settle, then commit or roll back.

use guildhall_logic::Term;
use guildhall_npl::{Enforcement, Interpreter};

use crate::artifact::Design;
use crate::language::{self, Engine};
use crate::step::{Errand, Step};
use crate::succession::Predecessor;
use crate::vocabulary::{P, fact};
use crate::{
    AgentId, Artifact, ArtifactId, Change, Context, Delta, Error, Event, Kind, Operation, Outcome, engine,
    input, loads,
};

/// What the open transaction has done to an artifact, besides changing its facts.
#[derive(Clone, Default)]
pub(crate) struct Progress {
    pub(crate) open: bool,
    pub(crate) created: bool,
    pub(crate) destroyed: bool,
    /// An agent added or removed a fact of its own.
    pub(crate) facts_written: bool,
    pub(crate) notices: Vec<Event>,
    /// The interpreter from before its program was changed.
    pub(crate) replaced: Option<Box<Engine>>,
    /// What it was before its design was changed.
    pub(crate) predecessor: Option<Box<Predecessor>>,
}

impl Artifact {
    /// A new artifact in an open transaction, if the operation is one that creates.
    pub(crate) fn create(id: &ArtifactId, errand: &Errand) -> Result<Self, Error> {
        let blueprint = errand.context.blueprint;
        let npl = |program| Engine::Npl(Interpreter::new(program, id.0.clone()));
        let (engine, design, facts) = match &errand.command.operation {
            Operation::CreateGroup { group_type } => {
                let group = blueprint.group_type(group_type)?;
                let facts = vec![fact!(group_type(group_type.to_term())), fact!(group_id(id.to_term()))];
                (npl(group.program.clone()), Design::Group(group), facts)
            }
            Operation::CreateScheme { scheme_type } => {
                let scheme = blueprint.scheme_type(scheme_type)?;
                let facts = vec![fact!(scheme_type(scheme_type.to_term())), fact!(scheme_id(id.to_term()))];
                (npl(scheme.program.clone()), Design::Scheme(scheme), facts)
            }
            Operation::CreateNorms { source, scope } => {
                let (program, fact) = loads::extend(Vec::new(), source, scope.as_ref(), errand.context)?;
                (npl(program), Design::Norms, vec![fact])
            }
            other => {
                let Some((kind, source)) = other.creates().zip(other.source()) else {
                    return Err(Error::invalid(format!("{} creates nothing", other.name())));
                };
                let text = loads::record(&mut Vec::new(), source, None, errand.context)?;
                let facts = vec![text, fact!(language(Term::atom(kind.as_str())))];
                (language::start(kind, id, source, errand.context)?, Design::Other(kind), facts)
            }
        };
        let progress = Progress { created: true, ..Progress::default() };
        let mut artifact = Self { id: id.clone(), design, engine, progress };
        artifact.open_with(facts.iter().chain([&fact!(owner(errand.subject()))]), errand.context)?;
        Ok(artifact)
    }

    /// Opens with some facts of its own. The limit on terms is not for these: one may hold a whole program.
    pub(crate) fn open_with<'a>(
        &mut self,
        facts: impl IntoIterator<Item = &'a Term>,
        context: &Context,
    ) -> Result<(), Error> {
        let limits = guildhall_npl::Limits { term_size: u32::MAX, ..engine::limits(&context.limits) };
        self.engine.begin(context.now, limits);
        let added = facts.into_iter().try_for_each(|fact| self.add(fact).map(drop));
        self.open(context);
        added
    }

    pub(crate) fn open(&mut self, context: &Context) {
        self.progress.open = true;
        self.engine.begin(context.now, engine::limits(&context.limits));
    }

    /// Takes up deadlines that no tick has, so that what they break is not blamed on the operation.
    pub(crate) fn catch_up(&mut self, context: &Context) {
        let overdue = self.next_deadline().is_some_and(|instant| instant <= context.now);
        if overdue && self.settle(Enforcement::Tolerate).is_err() {
            // The operation may be the very one that mends this, so it goes first.
            self.start_again(context);
        }
    }

    pub(crate) fn start_again(&mut self, context: &Context) {
        self.engine.rollback();
        self.open(context);
    }

    /// Whether the agent has a role or a mission here.
    pub(crate) fn involves(&self, agent: &AgentId) -> bool {
        let predicate = match self.design {
            Design::Group(_) => &P.play,
            Design::Scheme(_) => &P.committed,
            Design::Norms | Design::Other(_) => return false,
        };
        self.has_any(predicate, agent.to_term())
    }

    pub(crate) fn take(&mut self, step: Step, errand: &mut Errand) -> Result<(), Error> {
        match (step, self.kind()) {
            _ if self.progress.destroyed => Ok(()),
            (Step::Perform, _) => self.perform(errand),
            (Step::Succeed(design, continuity), _) => self.succeed(design, continuity, &[], errand),
            (Step::Quit, Kind::Group) => self.leave_roles(Some(errand.subject()), errand),
            (Step::Quit, _) => self.leave_missions(&errand.subject()),
            (Step::Group(step), Kind::Group) => self.take_as_group(step, errand),
            (Step::Scheme(step), Kind::Scheme) => self.take_as_scheme(step, errand),
            (Step::Group(_), _) => Err(Error::invalid(format!("{} is not a group", self.id))),
            (Step::Scheme(_), _) => Err(Error::invalid(format!("{} is not a scheme", self.id))),
        }
    }

    fn perform(&mut self, errand: &mut Errand) -> Result<(), Error> {
        if errand.acts_for_another() {
            errand.require_owner(self)?;
        }
        match (&errand.command.operation, self.kind()) {
            (Operation::SetOwner { owner }, _) => self.set_owner(owner, errand),
            (Operation::Destroy, _) => self.destroy(errand),
            (Operation::AddFact { fact }, Kind::Scheme | Kind::Norms) => self.write_fact(fact, true, errand),
            (Operation::RemoveFact { fact }, Kind::Scheme | Kind::Norms) => {
                self.write_fact(fact, false, errand)
            }
            (operation, _) if operation.reorganises() => self.amend(errand),
            (_, Kind::Group) => self.perform_as_group(errand),
            (_, Kind::Scheme) => self.perform_as_scheme(errand),
            (_, Kind::Norms) => self.perform_as_norms(errand),
            (operation, _) => {
                let owns = errand.owns(self);
                let outcome = match &mut self.engine {
                    Engine::Other(language) => language.perform(errand, owns),
                    Engine::Npl(_) => None,
                };
                outcome.unwrap_or_else(|| Err(self.unsupported(operation)))
            }
        }
    }

    pub(crate) fn unsupported(&self, operation: &Operation) -> Error {
        let noun = match self.kind() {
            Kind::Norms => "a norms artifact".to_owned(),
            Kind::Institution => "an institution".to_owned(),
            kind => format!("a {kind}"),
        };
        Error::invalid(format!("{} is {noun}, which has no operation {}", self.id, operation.name()))
    }

    fn set_owner(&mut self, owner: &AgentId, errand: &Errand) -> Result<(), Error> {
        errand.require_owner(self)?;
        if !self.is_owned_by(owner) {
            self.remove_all(&P.owner, &[])?;
            self.add(&fact!(owner(owner.to_term())))?;
            self.progress.notices.push(Event::OwnerChanged(owner.clone()));
        }
        Ok(())
    }

    fn write_fact(&mut self, fact: &Term, holds: bool, errand: &Errand) -> Result<(), Error> {
        if self.kind() == Kind::Scheme {
            errand.require_owner(self)?;
        } else if !errand.owns(self) && !self.admits_writer(errand.caller()) {
            return Err(errand.not_participant(self));
        }
        input::check_fact(fact, self.kind(), &errand.context.limits)?;
        self.progress.facts_written = true;
        self.set(fact, holds).map(drop)
    }

    fn destroy(&mut self, errand: &mut Errand) -> Result<(), Error> {
        errand.require_owner(self)?;
        match self.kind() {
            Kind::Group => self.unlink_group(errand)?,
            Kind::Scheme => self.unlink_scheme(errand),
            _ => {}
        }
        // Watchers are told of the end of the state that they last saw.
        self.engine.rollback();
        self.progress.destroyed = true;
        Ok(())
    }

    pub(crate) fn settle(&mut self, enforcement: Enforcement) -> Result<(), Error> {
        match &mut self.engine {
            _ if self.progress.destroyed => Ok(()),
            Engine::Npl(_) => self.run(|interpreter| interpreter.settle(enforcement)),
            Engine::Other(language) => language.settle(),
        }
    }

    /// Appends what the transaction has visibly done here.
    pub(crate) fn report(&mut self, changes: &mut Vec<Change>) {
        let notices = std::mem::take(&mut self.progress.notices);
        let mut push = |event| changes.push(Change { artifact: self.id.clone(), event });
        if self.progress.destroyed {
            self.instances()
                .into_iter()
                .for_each(|instance| push(Event::InstanceEnded(instance, Outcome::Inactive)));
            self.facts().into_iter().for_each(|fact| push(Event::FactRemoved(fact)));
            return push(Event::Destroyed);
        }
        if self.progress.created {
            push(Event::Created { kind: self.kind(), type_id: self.type_id().cloned(), owner: self.owner() });
        }
        notices.into_iter().for_each(&mut push);
        match &self.progress.predecessor {
            Some(predecessor) => predecessor.report_facts(&self.facts(), &mut push),
            None => self.report_facts(&mut push),
        }
        self.engine
            .npl()
            .into_iter()
            .flat_map(Interpreter::events)
            .cloned()
            .map(engine::event)
            .for_each(push);
    }

    pub(crate) fn delta(&self) -> Option<Delta> {
        let guildhall_npl::Delta { removed, added } = self.engine.delta();
        let destroyed = self.progress.destroyed;
        let changed = destroyed || !removed.is_empty() || !added.is_empty();
        changed.then(|| Delta { artifact: self.id.clone(), destroyed, removed, added })
    }

    /// Tells whether the artifact still exists.
    pub(crate) fn commit(&mut self) -> bool {
        self.engine.commit();
        !std::mem::take(&mut self.progress).destroyed
    }

    /// Tells whether the artifact still exists.
    pub(crate) fn rollback(&mut self) -> bool {
        let progress = std::mem::take(&mut self.progress);
        if let Some(predecessor) = progress.predecessor {
            self.design = predecessor.design;
        }
        if let Some(earlier) = progress.replaced {
            self.engine = *earlier;
        }
        self.engine.rollback();
        !progress.created
    }
}
