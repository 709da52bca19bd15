//! Moving a whole organisation to a new specification, and saying what stands in the way.

use std::collections::BTreeSet;
use std::sync::Arc;

use guildhall_logic::{Symbol, Term};
use guildhall_npl::{self as npl, Interpreter};
use guildhall_translator::{Limits, Loaded, Problems, Sources, Specification};

use crate::artifact::Design;
use crate::step::{Errand, Step};
use crate::transaction::held;
use crate::vocabulary::P;
use crate::{
    Artifact, ArtifactId, Blueprint, Continuity, Error, Host, Lookup, MissionId, Operation, Refusal,
    sentences,
};

/// A refusal names this many obstacles, and counts the rest.
const MOST_NAMED: usize = 20;

/// A specification to move to, read and found sound. It is compared as its files.
#[derive(Clone, Debug)]
pub struct Successor {
    sources: Arc<Sources>,
    specification: Arc<Specification>,
    warnings: Arc<Problems>,
}

impl Successor {
    /// Reads a specification, or gives all its problems.
    pub fn read(sources: Sources, limits: &Limits) -> Result<Self, Problems> {
        let Loaded { value, warnings, .. } = guildhall_translator::read(&sources, limits)?;
        Ok(Self { sources: sources.into(), specification: value.into(), warnings: warnings.into() })
    }

    /// Its files.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// What they say.
    pub fn specification(&self) -> &Arc<Specification> {
        &self.specification
    }

    /// What is odd in them.
    pub fn warnings(&self) -> &Problems {
        &self.warnings
    }
}

impl PartialEq for Successor {
    fn eq(&self, other: &Self) -> bool {
        self.sources() == other.sources()
    }
}

impl Eq for Successor {}

impl From<Successor> for Sources {
    fn from(successor: Successor) -> Self {
        successor.sources().clone()
    }
}

impl Operation {
    /// Whether it changes what a group, a scheme or the whole organisation is specified to be.
    #[doc(hidden)]
    pub fn reorganises(&self) -> bool {
        matches!(
            self,
            Self::SetCardinality { .. }
                | Self::AddRole { .. }
                | Self::AddMission { .. }
                | Self::Reorganise { .. }
        )
    }

    /// The specification that it carries, if it carries one.
    #[doc(hidden)]
    pub fn successor(&self) -> Option<&Successor> {
        match self {
            Self::Reorganise { successor, .. } => Some(successor),
            _ => None,
        }
    }
}

/// Sends every group and scheme its new design, unless some are `needed` first. These steps come before any
/// that follow from them, so no artifact hears of the new order while it still runs its old program.
pub(crate) fn begin(
    host: &mut impl Host,
    needed: &mut BTreeSet<ArtifactId>,
    successor: &Successor,
    continuity: Continuity,
    errand: &mut Errand,
) -> Result<Arc<Blueprint>, Error> {
    errand.require_organisation_owner()?;
    let blueprint = Blueprint::new(successor.specification.clone());
    let blueprint = Arc::new(blueprint.with_evaluation(errand.context.blueprint.evaluation()));
    let mut ids = host.ids();
    ids.sort_unstable();
    needed.extend(ids.iter().filter(|id| matches!(host.lookup(id), Lookup::NotHeld)).cloned());
    if !needed.is_empty() {
        return Ok(blueprint);
    }
    let mut obstacles = Obstacles::default();
    for id in ids {
        let Some(artifact) = held(host, &id) else { continue };
        let design = match &artifact.design {
            Design::Group(group) => blueprint.group_type(&group.id).map(Design::Group),
            Design::Scheme(scheme) => blueprint.scheme_type(&scheme.id).map(Design::Scheme),
            _ => continue,
        };
        match design {
            Ok(design) => {
                obstacles.note_lost_missions(artifact, &design);
                errand.send(id, Step::Succeed(design, continuity));
            }
            Err(Error::NotFound { name, .. }) => {
                obstacles.note_in_use(&id, "type_in_use", [Term::atom(name.as_str()), id.to_term()]);
            }
            Err(error) => return Err(error),
        }
    }
    obstacles.refuse().map(|()| blueprint)
}

/// Refuses if any of the artifacts now breaks a regimented norm. Settling would, but at the first breach.
pub(crate) fn judge(host: &mut impl Host, touched: &[ArtifactId]) -> Result<(), Error> {
    let mut obstacles = Obstacles::default();
    for id in touched {
        let Some(artifact) = held(host, id) else { continue };
        artifact.run(|interpreter: &mut Interpreter| {
            let earlier = interpreter.events().len();
            interpreter.tolerate()?;
            for event in &interpreter.events()[earlier..] {
                if let npl::Event::Violation(npl::Breach { norm, reason }) = event {
                    obstacles.note(id, norm, reason);
                }
            }
            Ok(())
        })?;
    }
    obstacles.refuse()
}

/// The refusal for a fact that was added to a scheme, and that its new program defines.
pub(crate) fn fact_in_use(scheme: &ArtifactId, fact: Term) -> Result<(), Error> {
    let mut obstacles = Obstacles::default();
    obstacles.note_in_use(scheme, "fact_in_use", [fact, scheme.to_term()]);
    obstacles.refuse()
}

#[derive(Default)]
struct Obstacles {
    named: Vec<Refusal>,
    others: usize,
}

impl Obstacles {
    fn note(&mut self, artifact: &ArtifactId, norm: &Symbol, reason: &Term) {
        if self.named.len() == MOST_NAMED {
            self.others += 1;
            return;
        }
        let message = sentences::obstacle(norm, reason)
            .unwrap_or_else(|| format!("norm {norm} of {artifact} would be broken: {reason}"));
        self.named.push(Refusal {
            norm: norm.clone(),
            reason: reason.clone(),
            artifact: artifact.clone(),
            message,
        });
    }

    fn note_in_use<const N: usize>(&mut self, artifact: &ArtifactId, name: &str, arguments: [Term; N]) {
        self.note(artifact, &Symbol::new(name), &Term::compound(name, arguments));
    }

    /// Whatever the management, an agent could never leave a mission that the scheme does not have.
    fn note_lost_missions(&mut self, artifact: &Artifact, design: &Design) {
        let Design::Scheme(scheme) = design else { return };
        for row in artifact.rows(&P.committed, &[]) {
            if let [agent, Term::Atom(mission), this] = row
                && !scheme.has_mission(&MissionId(mission.clone()))
            {
                self.note_in_use(
                    &artifact.id,
                    "mission_in_use",
                    [agent.clone(), row[1].clone(), this.clone()],
                );
            }
        }
    }

    /// The first obstacle is the reason, and the message names them all.
    fn refuse(self) -> Result<(), Error> {
        let mut sentences: Vec<_> = self.named.iter().map(|obstacle| obstacle.message.clone()).collect();
        sentences.extend((self.others > 0).then(|| format!("and {} more", self.others)));
        match self.named.into_iter().next() {
            Some(first) => Err(Error::Refused(Refusal { message: sentences.join("; "), ..first })),
            None => Ok(()),
        }
    }
}
