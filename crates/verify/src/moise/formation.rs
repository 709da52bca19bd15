//! Whether a group can be formed, and with how few agents.
//!
//! Constraints on roles hold within one group, so an agent can serve in every group of a tree at once. A tree
//! therefore needs as many agents as the neediest of the groups that it must have.

use std::collections::BTreeSet;

use guildhall_artifact::{self as artifact, AgentId, ArtifactId, Command, Operation, RoleId, TypeId};
use guildhall_logic::Term;
use guildhall_translator::model::Group;

use super::Context;
use super::colouring::{self, Cast};
use super::stage::{MOST_AGENTS, Stage};
use crate::options::{Cut, Meter};
use crate::report::{Line, counted};
use crate::{Answer, Check, Finding};

/// Each pair of roles costs an operation.
const MOST_ROLES: usize = 300;

/// The smallest cast that was found for the roles of one type of group, by their positions in it.
pub(super) struct Formation {
    pub(super) cast: Cast,
    /// Why there may be a smaller one.
    pub(super) doubt: Option<Cut>,
}

impl Formation {
    pub(super) fn find(context: &Context<'_>, group: &Group, meter: &Meter<'_>) -> Result<Self, Cut> {
        let required: Vec<_> =
            (0..group.roles.len()).filter(|at| group.roles[*at].cardinality.min > 0).collect();
        let demand: Vec<_> = required.iter().map(|at| group.roles[*at].cardinality.min as usize).collect();
        if demand.iter().sum::<usize>() > MOST_AGENTS || required.len() > MOST_ROLES {
            return Err(Cut::Other(format!("group {} is too large to search", group.id)));
        }
        let compatible = compatibility(context, group, &required)?;
        let mut spent = 0;
        let mut spend = || {
            spent += 1;
            // Each step may store a demand.
            if spent * (64 + 8 * demand.len()) > meter.options.memory {
                return Err(Cut::Memory);
            }
            if spent > meter.options.states { Err(Cut::States(meter.options.states)) } else { meter.count(1) }
        };
        let (mut cast, doubt) = colouring::fewest(&demand, &compatible, &mut spend);
        cast.iter_mut().flatten().for_each(|role| *role = required[*role]);
        Ok(Self { cast, doubt })
    }
}

/// Asks a real group which pairs of roles one agent may play.
fn compatibility(context: &Context<'_>, group: &Group, roles: &[usize]) -> Result<Vec<Vec<bool>>, Cut> {
    let mut organisation = context.organisation();
    let id = ArtifactId::new("group")?;
    let command = |operation| Command::new(context.admin.clone(), id.clone(), operation);
    organisation.execute(&command(Operation::CreateGroup { group_type: TypeId::new(group.id.as_str())? }))?;
    let roles = roles.iter().map(|at| RoleId::new(group.roles[*at].role.as_str()));
    let roles = roles.collect::<Result<Vec<_>, _>>()?;
    let mut compatible = Vec::new();
    for role in &roles {
        organisation.execute(&command(Operation::AdoptRole { role: role.clone() }))?;
        let beside = |other: &RoleId| match organisation
            .dry_run(&command(Operation::AdoptRole { role: other.clone() }))
        {
            Ok(_) => Ok(true),
            Err(artifact::Error::Refused(_)) => Ok(false),
            Err(error) => Err(error),
        };
        compatible.push(roles.iter().map(beside).collect::<Result<_, _>>()?);
        organisation.execute(&command(Operation::LeaveRole { role: role.clone() }))?;
    }
    Ok(compatible)
}

/// The agents that a group needs with the subgroups that it must have, and why it may need fewer.
pub(super) fn need(
    context: &Context<'_>,
    group: usize,
    meter: &Meter<'_>,
) -> Result<(usize, Option<Cut>), Cut> {
    let (mut pending, mut seen) = (vec![group], BTreeSet::new());
    let (mut certain, mut most, mut doubt) = (0, 0, None);
    while let Some(group) = pending.pop() {
        if !seen.insert(group) {
            continue;
        }
        let formation = context.formation(group, meter)?;
        most = most.max(formation.cast.len());
        match &formation.doubt {
            None => certain = certain.max(formation.cast.len()),
            Some(cut) => doubt = Some(cut.clone()),
        }
        pending.extend(context.subgroups(group).filter(|(_, bounds)| bounds.min > 0).map(|(child, _)| child));
    }
    Ok((most, doubt.filter(|_| certain < most)))
}

/// Whether there are agents enough for a group.
pub(super) fn can_form(context: &Context<'_>, group: usize, meter: &Meter<'_>) -> Result<bool, Cut> {
    let Some(allowed) = context.questions.agents else { return Ok(true) };
    match need(context, group, meter)? {
        (fewest, Some(doubt)) if fewest > allowed => Err(doubt),
        (fewest, _) => Ok(fewest <= allowed),
    }
}

pub(super) fn check(context: &Context<'_>, group: usize, meter: &Meter<'_>) -> Result<Finding, Cut> {
    let name = context.specification.groups[group].id.as_str();
    let (fewest, doubt) = need(context, group, meter)?;
    let finding = |answer, summary| Finding {
        agents: doubt.is_none().then_some(fewest),
        ..Finding::new(Check::Formation, name, answer, summary, meter)
    };
    let agents = counted(fewest, "agent");
    if let Some(allowed) = context.questions.agents.filter(|allowed| *allowed < fewest) {
        let verb = if allowed == 1 { "is" } else { "are" };
        let summary = format!("group {name} needs {agents}, and there {verb} only {allowed}");
        return doubt.clone().map_or_else(|| Ok(finding(Answer::Fails, summary)), Err);
    }

    let stage = Stage::for_group(context, group, false, meter)?;
    let (mut organisation, mut lines) = (stage.start.clone(), stage.setup.clone());
    let names: Vec<AgentId> = context.agents(fewest)?;
    for (agent, seat) in stage.smallest_cast(context, meter)? {
        let command = stage.adopt(&names[agent], seat);
        organisation.execute(&command)?;
        lines.push(Line::Do(command));
    }
    let formed = Term::compound("well_formed", [stage.subject.to_term()]);
    if organisation.query(&stage.subject, &formed, 1)?.is_empty() {
        return Err(Cut::Other("the group is not well formed with every role at its minimum".to_owned()));
    }
    let summary = match &doubt {
        None if fewest == 0 => format!("group {name} is well formed with no agents"),
        None => format!("group {name} can be formed with {agents}, and no fewer"),
        Some(cut) => format!("group {name} can be formed with {agents}, and perhaps fewer: {cut}"),
    };
    Ok(finding(Answer::Holds, summary).shown_by(lines))
}
