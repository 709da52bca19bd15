//! Visible facts.

use guildhall_artifact::Fact;
use guildhall_logic::{Symbol, Term};
use guildhall_proto::v1::{self, fact, fact::Kind};

use super::{WireError, agent_name, instance, printed, term, texts};

/// The facts whose arguments are all ids, with the same names on both sides, then those that are not.
macro_rules! facts {
    ($($variant:ident $message:ident { $($field:ident),* })*) => {
        fn write_kind(fact: &Fact) -> Option<Kind> {
            Some(match fact {
                $(Fact::$variant { $($field),* } => Kind::$variant(fact::$message { $($field: $field.as_str().into()),* }),)*
                other => return write_other(other),
            })
        }

        fn read_kind(kind: Kind) -> Result<Fact, WireError> {
            match kind {
                $(Kind::$variant(fact) => Ok(Fact::$variant { $($field: fact.$field.parse()?),* }),)*
                other => read_other(other),
            }
        }
    };
}

facts! {
    Play Play { agent, role, group }
    Subgroup Subgroup { child, parent }
    Responsible Responsible { group, scheme }
    WellFormed WellFormed { artifact }
    Committed Committed { agent, mission, scheme }
    Done Done { scheme, goal, agent }
    Enabled Goal { scheme, goal }
    Satisfied Goal { scheme, goal }
    Failed Goal { scheme, goal }
    Released Goal { scheme, goal }
}

pub(crate) fn write(fact: &Fact) -> v1::Fact {
    v1::Fact { term: printed(fact), kind: write_kind(fact) }
}

pub(super) fn read(fact: v1::Fact) -> Result<Fact, WireError> {
    fact.kind.map_or_else(|| term(&fact.term).map(Fact::Added), read_kind)
}

pub(super) fn write_sanction(agent: &Term, what: &Term) -> v1::Sanction {
    v1::Sanction { agent: agent_name(agent), addressee: agent.to_string(), what: what.to_string() }
}

fn write_other(fact: &Fact) -> Option<Kind> {
    Some(match fact {
        Fact::Argument { scheme, goal, name, value } => Kind::Argument(fact::Argument {
            scheme: scheme.to_string(),
            goal: goal.to_string(),
            name: name.to_string(),
            value: value.to_string(),
        }),
        Fact::Raised { scheme, report, agent, arguments }
        | Fact::Account { scheme, report, agent, arguments } => {
            let kind = if matches!(fact, Fact::Raised { .. }) { Kind::Raised } else { Kind::Account };
            kind(fact::Report {
                scheme: scheme.to_string(),
                report: report.to_string(),
                agent: agent.to_string(),
                arguments: texts(arguments),
            })
        }
        Fact::Violation { artifact, constraint } => Kind::Violation(fact::Violation {
            artifact: artifact.to_string(),
            constraint: constraint.as_str().into(),
        }),
        Fact::Sanction { agent, what } => Kind::Sanction(write_sanction(agent, what)),
        Fact::NormInstance { modality, label, aim, deadline } => Kind::NormInstance(fact::NormInstance {
            modality: instance::write_modality(*modality).into(),
            label: label.to_string(),
            aim: aim.to_string(),
            deadline_condition: deadline.to_string(),
        }),
        _ => return None,
    })
}

fn read_other(kind: Kind) -> Result<Fact, WireError> {
    let terms = |texts: &[String]| texts.iter().map(|text| term(text)).collect::<Result<_, _>>();
    Ok(match kind {
        Kind::Argument(fact) => Fact::Argument {
            scheme: fact.scheme.parse()?,
            goal: fact.goal.parse()?,
            name: fact.name.parse()?,
            value: term(&fact.value)?,
        },
        Kind::Raised(fact) => Fact::Raised {
            scheme: fact.scheme.parse()?,
            report: fact.report.parse()?,
            agent: fact.agent.parse()?,
            arguments: terms(&fact.arguments)?,
        },
        Kind::Account(fact) => Fact::Account {
            scheme: fact.scheme.parse()?,
            report: fact.report.parse()?,
            agent: fact.agent.parse()?,
            arguments: terms(&fact.arguments)?,
        },
        Kind::Violation(fact) => {
            Fact::Violation { artifact: fact.artifact.parse()?, constraint: Symbol::new(&fact.constraint) }
        }
        Kind::Sanction(fact) => Fact::Sanction { agent: term(&fact.addressee)?, what: term(&fact.what)? },
        Kind::NormInstance(fact) => Fact::NormInstance {
            modality: instance::read_modality(fact.modality())?,
            label: term(&fact.label)?,
            aim: term(&fact.aim)?,
            deadline: term(&fact.deadline_condition)?,
        },
        _ => return Err(WireError::new("a fact of an unknown kind")),
    })
}
