//! Warnings of what loads but cannot work.

mod goals;
mod names;
mod predicates;
mod staffing;

use crate::findings::Findings;
use crate::model::{Constraint, Management, Specification};
use crate::read::Origins;

/// The generated programs keep their own predicates under this prefix.
pub(crate) const GENERATED: &str = "nopl_";

pub(crate) fn run(specification: &Specification, origins: &Origins<'_>, findings: &mut Findings) {
    staffing::lint(specification, origins, findings);
    for (scheme, origins) in specification.schemes.iter().zip(&origins.schemes) {
        goals::lint(specification, scheme, &origins.goals, findings);
    }
    predicates::lint(origins, findings);
    names::lint(specification, origins, findings);
}

/// Whether breaking a constraint is refused. If not, agents can do what a lint would call impossible.
fn enforces(specification: &Specification, constraint: Constraint) -> bool {
    specification.management.of(constraint) == Management::Fail
}
