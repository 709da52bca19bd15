//! The seam between an artifact and what runs inside it.
//!
//! Groups, schemes and norms artifacts run NPL. Any other language implements [`Language`] and has a line in
//! [`start`] and in [`resume`]; ownership, transactions, images and events then work as for the rest.

use guildhall_logic::{self as logic, Database, Origin, Predicate, Symbol, Term};
use guildhall_npl::{Delta, Interpreter};

use crate::step::Errand;
use crate::{
    AgentId, ArtifactId, Blueprint, Context, Details, Error, Event, Fact, Kind, Operation, Source,
    institution, scene,
};

/// An interpreter for a language other than NPL. A transaction is always open in it.
pub(crate) trait Language: Send + Sync {
    fn duplicate(&self) -> Box<dyn Language>;
    fn database(&self) -> &Database;
    /// Its whole state, as `docs/storage.md` specifies it.
    fn image(&self) -> Vec<Term>;
    fn delta(&self) -> Delta;
    /// Keeps or drops one of the artifact's own `$` facts, and tells whether that changed anything.
    fn note(&mut self, fact: &Term, holds: bool) -> Result<bool, Error>;

    fn begin(&mut self, now: i64, limits: logic::Limits);
    /// Carries out the errand's operation, or gives `None` if it has no such operation. `owns` says whether the
    /// caller owns the artifact or the organisation.
    fn perform(&mut self, errand: &Errand, owns: bool) -> Option<Result<(), Error>>;
    /// Takes up whatever was due by the time given to `begin`.
    fn settle(&mut self) -> Result<(), Error> {
        Ok(())
    }
    fn next_deadline(&self) -> Option<i64> {
        None
    }
    fn commit(&mut self);
    fn rollback(&mut self);

    fn facts(&self) -> Vec<Fact>;
    /// The facts that the transaction has added (`true`) and removed.
    fn changes(&self) -> Vec<(Fact, bool)>;
    /// What watchers should know of the transaction besides its changes.
    fn notice(&self) -> Option<Event> {
        None
    }
    fn query(&mut self, formula: &Term, most: usize) -> Result<Vec<Vec<(Symbol, Term)>>, Error>;
    fn details(&self, source: Source) -> Details;
    /// The operations that an agent could try without supplying any term.
    fn candidates(&self, _agent: &AgentId) -> Vec<Operation> {
        Vec::new()
    }
}

/// The initial state of a program, in an open transaction.
pub(crate) fn start(
    kind: Kind,
    id: &ArtifactId,
    source: &Source,
    context: &Context,
) -> Result<Engine, Error> {
    match kind {
        Kind::Institution => institution::start(id, source, context).map(Engine::Other),
        Kind::Scene => scene::start(id, source, context).map(Engine::Other),
        _ => Err(Error::invalid(format!("a {kind} runs NPL"))),
    }
}

/// The state that has this image. `kind` is as it was stored.
pub(crate) fn resume(
    kind: &str,
    id: &ArtifactId,
    source: &Source,
    blueprint: &Blueprint,
    now: i64,
    image: Vec<Term>,
    origin: Origin,
) -> Result<(Kind, Engine), Error> {
    let (kind, language) = match kind {
        "institution" => (Kind::Institution, institution::resume(id, source, blueprint, image, origin)?),
        "scene" => (Kind::Scene, scene::resume(id, source, blueprint, now, image)?),
        _ => {
            return Err(Error::invalid(format!(
                "{id} is of the kind {kind:?}, which this version does not have"
            )));
        }
    };
    Ok((kind, Engine::Other(language)))
}

/// What runs inside an artifact. NPL is not behind the trait, as groups and schemes use much more of it.
#[allow(clippy::large_enum_variant, reason = "nearly every artifact is of the large variant")]
pub(crate) enum Engine {
    Npl(Interpreter),
    Other(Box<dyn Language>),
}

impl Clone for Engine {
    fn clone(&self) -> Self {
        match self {
            Self::Npl(interpreter) => Self::Npl(interpreter.clone()),
            Self::Other(language) => Self::Other(language.duplicate()),
        }
    }
}

/// Calls a method that both kinds of engine have.
macro_rules! either {
    ($engine:expr, $($call:tt)*) => {
        match $engine {
            Engine::Npl(interpreter) => interpreter.$($call)*,
            Engine::Other(language) => language.$($call)*,
        }
    };
}

impl Engine {
    pub(crate) fn npl(&self) -> Option<&Interpreter> {
        match self {
            Self::Npl(interpreter) => Some(interpreter),
            Self::Other(_) => None,
        }
    }

    pub(crate) fn begin(&mut self, now: i64, limits: logic::Limits) {
        either!(self, begin(now, limits));
    }

    pub(crate) fn commit(&mut self) {
        either!(self, commit());
    }

    pub(crate) fn rollback(&mut self) {
        either!(self, rollback());
    }

    pub(crate) fn next_deadline(&self) -> Option<i64> {
        either!(self, next_deadline())
    }

    pub(crate) fn size(&self) -> usize {
        either!(self, database().size())
    }

    pub(crate) fn contains(&self, fact: &Term) -> bool {
        either!(self, database().contains(fact))
    }

    pub(crate) fn rows<'a>(
        &'a self,
        predicate: &Predicate,
        pattern: &'a [Option<Term>],
    ) -> impl Iterator<Item = &'a [Term]> + use<'a> {
        let database = either!(self, database());
        database.rows(predicate, pattern)
    }

    pub(crate) fn image(&self) -> Vec<Term> {
        either!(self, image())
    }

    /// What the transaction has removed from the image, and what it has added.
    pub(crate) fn delta(&self) -> Delta {
        either!(self, delta())
    }
}
