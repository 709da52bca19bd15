//! Writes the NOPL program of each type of group and scheme.
//!
//! A program is the specification as facts, followed by rules and norms that are much the same for every
//! specification. The rules are shaped for incremental evaluation: none is recursive, and a count is
//! turned into a yes or no before it meets anything that ranges over agents.
//!
//! Rules and conditions are free to change. The ids of norms, their order within an id and the variables of their
//! conditions are not: stored facts name them, as `docs/storage.md` says.

mod constraints;
mod goals;
mod group;
mod missions;
mod reports;
mod roles;
mod scheme;
mod writer;

use guildhall_logic::Term;
use writer::Writer;

use crate::model::{Group, Scheme, Specification};

/// The predicates that a condition or an `npl-norms` element can rely on in a scheme.
pub const SCHEME_PREDICATES: &[(&str, usize)] = &[
    ("account", 3),
    ("achieved", 3),
    ("argument", 4),
    ("committed", 3),
    ("done", 3),
    ("enabled", 2),
    ("failed", 2),
    ("fplay", 3),
    ("is_finished", 1),
    ("leaved_mission", 3),
    ("mission_accomplished", 2),
    ("mplayers", 3),
    ("play", 3),
    ("plays", 3),
    ("raised", 3),
    ("ready", 2),
    ("released", 2),
    ("responsible", 2),
    ("satisfied", 2),
    ("scheme_id", 1),
    ("violation", 2),
    ("well_formed", 1),
];

/// The programs of all the specification's types, as the inner scopes of one.
pub fn translate(specification: &Specification) -> String {
    let mut out = Writer::default();
    out.comment("Each group and each scheme runs one of the inner scopes. Predicates whose names begin with");
    out.comment("nopl_ are the translator's own, and may change from one version to the next.");
    out.open("organisation", &specification.id.term());
    roles::write(&mut out, specification);
    for group in &specification.groups {
        out.open("group", &group.id.term());
        group::write(&mut out, specification, group);
        out.close();
    }
    for scheme in &specification.schemes {
        out.open("scheme", &scheme.id.term());
        scheme::write(&mut out, specification, scheme);
        out.close();
    }
    out.close();
    out.finish()
}

/// The program that groups of one type run: their inner scope of [`translate`], standing alone.
pub fn group_program(specification: &Specification, group: &Group) -> String {
    alone(specification, "group", &group.id.term(), |out| group::write(out, specification, group))
}

/// The program that schemes of one type run: their inner scope of [`translate`], standing alone.
pub fn scheme_program(specification: &Specification, scheme: &Scheme) -> String {
    alone(specification, "scheme", &scheme.id.term(), |out| scheme::write(out, specification, scheme))
}

fn alone(specification: &Specification, kind: &str, id: &Term, body: impl FnOnce(&mut Writer)) -> String {
    let mut out = Writer::default();
    out.open(kind, id);
    roles::write(&mut out, specification);
    out.gap();
    body(&mut out);
    out.close();
    out.finish()
}
