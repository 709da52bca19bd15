//! An artifact: one interpreter, whose facts are its whole state.

use std::sync::Arc;

use guildhall_logic::{Origin, Predicate, Symbol, Term};
use guildhall_npl::{self as npl, Interpreter};

use crate::blueprint::{GroupType, SchemeType};
use crate::language::{self, Engine};
use crate::participant::Progress;
use crate::vocabulary::{P, fact};
use crate::{
    AgentId, ArtifactId, Blueprint, Error, Instance, Kind, Limits, TypeId, amendment, engine, input, loads,
};

/// A group, a scheme, a norms artifact, an institution or a scene.
// It is changed only by a transaction, and is to be read only between them.
#[derive(Clone)]
pub struct Artifact {
    pub(crate) id: ArtifactId,
    pub(crate) design: Design,
    pub(crate) engine: Engine,
    pub(crate) progress: Progress,
}

/// What an artifact is an instance of.
#[derive(Clone)]
pub(crate) enum Design {
    Group(Arc<GroupType>),
    Scheme(Arc<SchemeType>),
    Norms,
    /// A program in a [language](crate::language) other than NPL.
    Other(Kind),
}

impl Design {
    /// The program of a group or a scheme.
    pub(crate) fn program(&self) -> Result<Arc<npl::Program>, Error> {
        match self {
            Self::Group(group) => Ok(group.program.clone()),
            Self::Scheme(scheme) => Ok(scheme.program.clone()),
            _ => Err(Error::invalid("only groups and schemes follow the specification")),
        }
    }
}

impl Artifact {
    /// Its id.
    pub fn id(&self) -> &ArtifactId {
        &self.id
    }

    /// What it is.
    pub fn kind(&self) -> Kind {
        match self.design {
            Design::Group(_) => Kind::Group,
            Design::Scheme(_) => Kind::Scheme,
            Design::Norms => Kind::Norms,
            Design::Other(kind) => kind,
        }
    }

    /// Its type in the specification, if it is a group or a scheme.
    pub fn type_id(&self) -> Option<&TypeId> {
        match &self.design {
            Design::Group(group) => Some(&group.id),
            Design::Scheme(scheme) => Some(&scheme.id),
            Design::Norms | Design::Other(_) => None,
        }
    }

    /// Its owner.
    pub fn owner(&self) -> AgentId {
        // Creation and `restore` both see to it that there is one.
        AgentId(self.names(&P.owner, 0).next().unwrap_or_else(|| Symbol::new("nobody")))
    }

    /// Its active instances, oldest first.
    pub fn instances(&self) -> Vec<Instance> {
        self.engine.npl().map(Interpreter::instances).unwrap_or_default()
    }

    /// The active instances that [concern](Instance::concerns) an agent, oldest first.
    pub fn instances_of(&self, agent: &AgentId) -> Vec<Instance> {
        self.engine.npl().map(|interpreter| interpreter.instances_of(&agent.to_term())).unwrap_or_default()
    }

    /// The program that it runs.
    pub fn program(&self) -> String {
        match &self.design {
            Design::Group(group) => group.text(),
            Design::Scheme(scheme) => scheme.text(),
            Design::Norms | Design::Other(_) => loads::text(&self.loads()),
        }
    }

    /// The instant at which it next needs a [tick](crate::Transaction::prepare_tick).
    #[doc(hidden)]
    pub fn next_deadline(&self) -> Option<i64> {
        self.engine.next_deadline()
    }

    /// How many facts it holds, stored and derived. [`Limits::facts`] bounds this.
    #[doc(hidden)]
    pub fn fact_count(&self) -> usize {
        self.engine.size()
    }

    /// The bindings of a formula's named variables in up to `most` of its solutions. It changes nothing.
    #[doc(hidden)]
    pub fn query(
        &mut self,
        formula: &Term,
        most: usize,
        now: i64,
        limits: &Limits,
    ) -> Result<Vec<Vec<(Symbol, Term)>>, Error> {
        input::check_term(formula, limits)?;
        self.engine.begin(now, engine::limits(limits));
        let answers = match &mut self.engine {
            Engine::Npl(_) => self.run(|interpreter| interpreter.query(formula, most)),
            Engine::Other(language) => language.query(formula, most),
        };
        self.engine.rollback();
        answers
    }

    /// Its whole state, as ground facts.
    #[doc(hidden)]
    pub fn image(&self) -> Vec<Term> {
        self.engine.image()
    }

    /// The artifact that has this [image](Self::image).
    #[doc(hidden)]
    pub fn restore(
        blueprint: &Blueprint,
        id: ArtifactId,
        now: i64,
        image: Vec<Term>,
        origin: Origin,
    ) -> Result<Self, Error> {
        let rows = |predicate: &'static Predicate| {
            let facts = image.iter().filter(|fact| fact.functor() == Some(&predicate.name));
            facts.map(Term::args).filter(|row| row.len() == predicate.arity)
        };
        let name = |predicate| rows(predicate).find_map(|row| row[0].as_atom().cloned());
        let damaged = |lack| Error::invalid(format!("the stored state of {id} has no {lack}"));
        name(&P.owner).ok_or_else(|| damaged("owner"))?;
        let (program, design) = if let Some(name) = name(&P.group_type) {
            amendment::restore(
                Design::Group(blueprint.group_type(&TypeId(name))?),
                rows(&P.amendment),
                blueprint,
            )?
        } else if let Some(name) = name(&P.scheme_type) {
            amendment::restore(
                Design::Scheme(blueprint.scheme_type(&TypeId(name))?),
                rows(&P.amendment),
                blueprint,
            )?
        } else {
            let loads = loads::Load::from_rows(rows(&P.source));
            let first = loads.first().ok_or_else(|| damaged("type and no program"))?;
            if let Some(kind) = name(&P.language) {
                let (kind, engine) =
                    language::resume(kind.as_str(), &id, &first.source, blueprint, now, image, origin)?;
                return Ok(Self { id, design: Design::Other(kind), engine, progress: Progress::default() });
            }
            (loads::compile(&loads, blueprint, engine::UNLIMITED)?, Design::Norms)
        };
        let interpreter = Interpreter::restore(program, id.0.clone(), now, image, origin)
            .map_err(|error| engine::error(error, &id, false))?;
        Ok(Self { id, design, engine: Engine::Npl(interpreter), progress: Progress::default() })
    }

    pub(crate) fn this(&self) -> Term {
        self.id.to_term()
    }

    pub(crate) fn run<T>(
        &mut self,
        action: impl FnOnce(&mut Interpreter) -> Result<T, npl::Error>,
    ) -> Result<T, Error> {
        let generated = !matches!(self.design, Design::Norms);
        let Engine::Npl(interpreter) = &mut self.engine else {
            return Err(Error::invalid(format!("{} does not run NPL", self.id)));
        };
        action(interpreter).map_err(|error| engine::error(error, &self.id, generated))
    }

    /// Adds a fact, and tells whether it is new.
    pub(crate) fn add(&mut self, fact: &Term) -> Result<bool, Error> {
        self.set(fact, true)
    }

    /// Removes a fact, and tells whether it was there.
    pub(crate) fn remove(&mut self, fact: &Term) -> Result<bool, Error> {
        self.set(fact, false)
    }

    /// Adds or removes a fact, and tells whether that changed anything.
    pub(crate) fn set(&mut self, fact: &Term, holds: bool) -> Result<bool, Error> {
        match &mut self.engine {
            Engine::Npl(_) if holds => self.run(|interpreter| interpreter.add(fact)),
            Engine::Npl(_) => self.run(|interpreter| interpreter.remove(fact)),
            Engine::Other(language) => language.note(fact, holds),
        }
    }

    pub(crate) fn holds(&self, fact: &Term) -> bool {
        self.engine.contains(fact)
    }

    /// The arguments of the facts that match a pattern, which may be shorter than they are.
    pub(crate) fn rows<'a>(
        &'a self,
        predicate: &Predicate,
        pattern: &'a [Option<Term>],
    ) -> impl Iterator<Item = &'a [Term]> + use<'a> {
        self.engine.rows(predicate, pattern)
    }

    /// Whether some fact has this first argument.
    pub(crate) fn has_any(&self, predicate: &Predicate, first: Term) -> bool {
        self.rows(predicate, &[Some(first)]).next().is_some()
    }

    /// The facts that match a pattern.
    pub(crate) fn matching(&self, predicate: &Predicate, pattern: &[Option<Term>]) -> Vec<Term> {
        self.rows(predicate, pattern).map(|row| predicate.literal(row)).collect()
    }

    /// The atoms at one position of a predicate's facts.
    pub(crate) fn names(&self, predicate: &Predicate, position: usize) -> impl Iterator<Item = Symbol> {
        self.rows(predicate, &[]).filter_map(move |row| row.get(position)?.as_atom().cloned())
    }

    /// The artifacts at one position of a predicate's facts.
    pub(crate) fn linked(&self, predicate: &Predicate, position: usize) -> Vec<ArtifactId> {
        self.names(predicate, position).map(ArtifactId).collect()
    }

    pub(crate) fn remove_all(
        &mut self,
        predicate: &Predicate,
        pattern: &[Option<Term>],
    ) -> Result<(), Error> {
        self.matching(predicate, pattern).iter().try_for_each(|fact| self.remove(fact).map(drop))
    }

    pub(crate) fn is_owned_by(&self, agent: &AgentId) -> bool {
        self.holds(&fact!(owner(agent.to_term())))
    }
}

impl std::fmt::Debug for Artifact {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Artifact").field("id", &self.id).field("kind", &self.kind()).finish_non_exhaustive()
    }
}
