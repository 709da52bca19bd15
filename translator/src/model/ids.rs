//! The names of the things that a specification defines.

use std::fmt;

use guildhall_logic::{Symbol, Term};
use serde::Serialize;

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident,)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
        #[serde(transparent)]
        pub struct $name(Symbol);

        impl $name {
            /// The id with this text.
            pub fn new(text: &str) -> Self {
                Self(Symbol::new(text))
            }

            /// The text, as written in the file.
            pub fn as_str(&self) -> &str {
                self.0.as_str()
            }

            /// The interned text.
            pub fn symbol(&self) -> &Symbol {
                &self.0
            }

            /// The id as an atom, which prints quoted where NPL needs it.
            pub fn term(&self) -> Term {
                Term::Atom(self.0.clone())
            }
        }

        impl From<&str> for $name {
            fn from(text: &str) -> Self {
                Self::new(text)
            }
        }

        impl From<Symbol> for $name {
            fn from(symbol: Symbol) -> Self {
                Self(symbol)
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(self.as_str())
            }
        }
    )*};
}

ids! {
    /// Names a specification.
    SpecificationId,
    /// Names a role.
    RoleId,
    /// Names a group specification, of which an organisation may hold many groups.
    GroupType,
    /// Names a scheme specification, of which an organisation may hold many schemes.
    SchemeType,
    /// Names a goal within a scheme.
    GoalId,
    /// Names an argument of a goal or of a report.
    ArgumentId,
    /// Names a mission within a scheme.
    MissionId,
    /// Names a notification policy within a scheme.
    PolicyId,
    /// Names an exception or an account within a scheme.
    ReportId,
    /// Names a norm.
    NormId,
}
