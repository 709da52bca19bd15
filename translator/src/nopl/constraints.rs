//! The built-in constraints, each written as its management asks.

use super::writer::{Writer, emit};
use crate::model::{Condition, Constraint, Management, Specification};

/// When a constraint is broken.
pub(super) struct Check {
    pub(super) constraint: Constraint,
    /// What it asks, for the comment.
    pub(super) about: &'static str,
    /// Rules that only this constraint uses.
    pub(super) helpers: &'static str,
    pub(super) condition: &'static str,
    /// The arguments of its reason.
    pub(super) arguments: &'static str,
}

impl Check {
    fn introduce(&self, out: &mut Writer, management: Management) {
        let (name, about) = (self.constraint, self.about);
        let note = match management {
            Management::Fail => "",
            Management::Prohibition => " Breaking it is a violation.",
            Management::Ignore => " It is not enforced.",
        };
        out.paragraph(&format!("{name}: {about}{note}"));
    }

    fn regiment(&self, out: &mut Writer) {
        let Self { constraint: name, condition, arguments, .. } = self;
        out.folded(&format!("norm {name}: {condition}"));
        emit!(out, "    -> fail({name}({arguments})).");
    }
}

/// Whether some norm's condition is `#constraint`.
pub(super) fn is_watched(specification: &Specification, constraint: Constraint) -> bool {
    specification.norms.iter().any(|norm| norm.condition == Some(Condition::Broken(constraint)))
}

/// Constraints on the state. `this` is the literal that binds `This` to the artifact.
pub(super) fn write_lasting(out: &mut Writer, specification: &Specification, this: &str, checks: &[Check]) {
    for check in checks {
        let Check { constraint: name, condition, .. } = check;
        let management = specification.management.of(*name);
        let watched = is_watched(specification, *name);
        check.introduce(out, management);
        if watched || management != Management::Ignore {
            out.rules(check.helpers);
        }
        if watched || management == Management::Prohibition {
            out.folded(&format!("nopl_broken({name}) :- {condition}."));
        }
        match management {
            Management::Fail => check.regiment(out),
            Management::Prohibition => emit!(out, "violation(This, {name}) :- {this} & nopl_broken({name})."),
            Management::Ignore => {}
        }
        if watched && name.is_structural() {
            emit!(out, "nopl_tell_schemes({name}) :- nopl_broken({name}).");
        }
    }
    out.paragraph(
        "Time and an owner's force cannot be refused: what they break is a violation while it lasts.",
    );
    emit!(out, "violation(This, Norm) :- {this} & tolerated(Norm).");
}

/// Constraints on the operation at hand, which is described by facts that last only while it is judged.
pub(super) fn write_momentary(out: &mut Writer, specification: &Specification, checks: &[Check]) {
    for check in checks {
        let Check { constraint: name, condition, arguments, .. } = check;
        let management = specification.management.of(*name);
        check.introduce(out, management);
        if management != Management::Ignore {
            out.rules(check.helpers);
        }
        match management {
            Management::Fail => check.regiment(out),
            Management::Prohibition => {
                out.folded(&format!("nopl_lapse({name}, {name}({arguments})) :- {condition}."))
            }
            Management::Ignore => {}
        }
    }
}
