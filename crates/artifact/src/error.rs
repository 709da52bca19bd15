//! Why a command changed nothing.

use std::fmt;

use guildhall_logic::{Symbol, Term, suggest};
use serde::{Deserialize, Serialize};

use crate::{AgentId, ArtifactId};

/// Why a command changed nothing.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize, thiserror::Error)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Error {
    /// It would have broken a regimented norm.
    #[error("{0}")]
    Refused(Refusal),
    /// It names something that does not exist.
    #[error("there is no {entity} {name:?}{}", hint(.suggestion))]
    NotFound {
        /// What was looked for.
        entity: Entity,
        /// The name given.
        name: String,
        /// A similar name that does exist.
        suggestion: Option<String>,
    },
    /// The id is taken.
    #[error("there is already an artifact {artifact}")]
    AlreadyExists {
        /// The id.
        artifact: ArtifactId,
    },
    /// It makes no sense in any state, or for this artifact.
    #[error("{message}")]
    InvalidArgument {
        /// What is wrong. For a program, one `name:line:column: fault` a line.
        message: String,
    },
    /// Only an owner may do this.
    #[error("{agent} does not own {}", .artifact.as_ref().map_or("the organisation", ArtifactId::as_str))]
    NotOwner {
        /// Who asked.
        agent: AgentId,
        /// The artifact, unless it takes the organisation's owner.
        artifact: Option<ArtifactId>,
    },
    /// Only an owner, or an agent who takes part in the artifact, may do this.
    #[error("{agent} neither owns {artifact} nor takes part in it")]
    NotParticipant {
        /// Who asked.
        agent: AgentId,
        /// A scheme in which the agent has no mission, or a norms artifact whose writers omit the agent.
        artifact: ArtifactId,
    },
    /// It needs more than the [`Limits`](crate::Limits) allow.
    #[error("{message}")]
    LimitExceeded {
        /// Which limit.
        limit: Limit,
        /// What ran into it.
        message: String,
    },
}

fn hint(suggestion: &Option<String>) -> String {
    suggestion.as_ref().map(|name| format!("; did you mean {name:?}?")).unwrap_or_default()
}

impl Error {
    /// An [`Error::InvalidArgument`].
    #[doc(hidden)]
    pub fn invalid(message: impl Into<String>) -> Self {
        Self::InvalidArgument { message: message.into() }
    }

    pub(crate) fn not_found<'a>(
        entity: Entity,
        name: &str,
        known: impl IntoIterator<Item = &'a str>,
    ) -> Self {
        // Sorted, so that a tie does not go by the order of a hash table.
        let mut known: Vec<_> = known.into_iter().collect();
        known.sort_unstable();
        let suggestion = suggest(name, known).map(str::to_owned);
        Self::NotFound { entity, name: name.to_owned(), suggestion }
    }

    /// The error as a term, which a transcript prints after `!`.
    pub fn reason(&self) -> Term {
        match self {
            Self::Refused(refusal) => refusal.reason.clone(),
            Self::NotFound { entity, name, .. } => {
                Term::compound("not_found", [Term::atom(entity.as_str()), Term::atom(name.as_str())])
            }
            Self::AlreadyExists { artifact } => Term::compound("already_exists", [artifact.to_term()]),
            Self::InvalidArgument { message } => {
                Term::compound("invalid_argument", [Term::string(message.as_str())])
            }
            Self::NotOwner { agent, artifact: None } => Term::compound("not_owner", [agent.to_term()]),
            Self::NotOwner { agent, artifact: Some(artifact) } => {
                Term::compound("not_owner", [agent.to_term(), artifact.to_term()])
            }
            Self::NotParticipant { agent, artifact } => {
                Term::compound("not_participant", [agent.to_term(), artifact.to_term()])
            }
            Self::LimitExceeded { limit, message } => {
                Term::compound("limit_exceeded", [Term::atom(limit.as_str()), Term::string(message.as_str())])
            }
        }
    }
}

/// A regimented norm that an operation would have broken.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Refusal {
    /// The norm's id, such as `role_cardinality`.
    pub norm: Symbol,
    /// The argument of the norm's `fail`, such as `role_cardinality(editor,team,2,1)`.
    pub reason: Term,
    /// The artifact whose norm it is, which may not be the one that the command named.
    pub artifact: ArtifactId,
    /// The reason as a sentence for people.
    pub message: String,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

macro_rules! named {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident $word:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum $name {
            $($(#[$variant_doc])* $variant,)*
        }

        impl $name {
            /// The name in terms and transcripts.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $word,)*
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(&self.as_str().replace('_', " "))
            }
        }
    };
}
pub(crate) use named;

named! {
    /// What a name was meant to name.
    #[derive(Serialize, Deserialize)]
    #[serde(rename_all = "snake_case")]
    #[non_exhaustive]
    Entity {
        /// An artifact of any kind.
        Artifact "artifact",
        /// A group type of the specification.
        GroupType "group_type",
        /// A scheme type of the specification.
        SchemeType "scheme_type",
        /// A role that the group lists.
        Role "role",
        /// A type of subgroup that the group lists.
        SubgroupType "subgroup_type",
        /// A mission of the scheme.
        Mission "mission",
        /// A goal of the scheme.
        Goal "goal",
        /// An active obligation, permission or prohibition.
        Instance "instance",
        /// An inner scope of a program.
        Scope "scope",
        /// An operation.
        Operation "operation",
    }
}

named! {
    /// One of the [`Limits`](crate::Limits).
    #[derive(Serialize, Deserialize)]
    #[serde(rename_all = "snake_case")]
    #[non_exhaustive]
    Limit {
        /// Evaluation steps.
        Steps "steps",
        /// Facts in an artifact.
        Facts "facts",
        /// The size or nesting of a term.
        TermSize "term_size",
        /// Artifacts in an organisation.
        Artifacts "artifacts",
        /// The size of an artifact's own program.
        ProgramSize "program_size",
        /// Deadlines processed by one advance of a manual clock.
        Ticks "ticks",
    }
}
