//! Validated names.

use std::{fmt, str::FromStr};

use guildhall_logic::{Symbol, Term};
use serde::{Deserialize, Serialize};

use crate::Error;

/// The longest id, in bytes.
pub const MAX_ID_LENGTH: usize = 256;

fn validate(what: &str, text: &str) -> Result<(), Error> {
    let fault = if text.is_empty() {
        "is empty".to_owned()
    } else if text.len() > MAX_ID_LENGTH {
        format!("is {} bytes long, and the most is {MAX_ID_LENGTH}", text.len())
    } else if text.starts_with('$') {
        format!("{text:?} begins with `$`, which is reserved")
    } else if text.chars().any(char::is_control) {
        format!("{text:?} has a control character")
    } else {
        return Ok(());
    };
    Err(Error::invalid(format!("the {what} {fault}")))
}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident $what:literal;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(try_from = "String")]
        pub struct $name(pub(crate) Symbol);

        impl $name {
            /// Accepts 1 to [`MAX_ID_LENGTH`] bytes with no control character and no leading `$`.
            pub fn new(text: &str) -> Result<Self, Error> {
                validate($what, text).map(|()| Self(Symbol::new(text)))
            }

            /// The id as it was given, without quotes.
            pub fn as_str(&self) -> &str {
                self.0.as_str()
            }

            /// The atom that stands for this id in facts.
            pub fn to_term(&self) -> Term {
                Term::Atom(self.0.clone())
            }
        }

        impl FromStr for $name {
            type Err = Error;

            fn from_str(text: &str) -> Result<Self, Error> {
                Self::new(text)
            }
        }

        impl AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                self.as_str()
            }
        }

        impl TryFrom<String> for $name {
            type Error = Error;

            fn try_from(text: String) -> Result<Self, Error> {
                Self::new(&text)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Debug::fmt(self.as_str(), f)
            }
        }
    )*};
}

ids! {
    /// Names an organisation.
    OrganisationId "organisation id";
    /// Names an agent.
    AgentId "agent name";
    /// Names an artifact, uniquely within its organisation.
    ArtifactId "artifact id";
    /// Names a type of group or scheme in the specification.
    TypeId "type";
    /// Names a role.
    RoleId "role";
    /// Names a mission.
    MissionId "mission";
    /// Names a goal.
    GoalId "goal";
    /// Names an argument of a goal.
    ArgumentId "argument name";
    /// Names an exception or account of a notification policy.
    ReportId "report";
}
