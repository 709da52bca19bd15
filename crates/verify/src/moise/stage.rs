//! The artifacts that a question is about, created and linked but with no agents yet.

use std::collections::{BTreeSet, VecDeque};

use guildhall_artifact::{AgentId, ArtifactId, Command, Operation, Organisation, RoleId, TypeId};
use guildhall_logic::Term;
use guildhall_translator::model::{self, Cardinality, Constraint};

use super::outline::Outline;
use super::{Context, formation};
use crate::options::{Cut, Meter};
use crate::report::Line;

pub(super) const MOST_AGENTS: usize = 2000;
const MOST_GROUPS: usize = 500;

pub(super) struct Stage {
    pub(super) start: Organisation,
    pub(super) setup: Vec<Line>,
    /// The scheme, or else the outermost group: formulas are evaluated there.
    pub(super) subject: ArtifactId,
    pub(super) outline: Outline,
    /// Each group, and the position of its type.
    pub(super) groups: Vec<(ArtifactId, usize)>,
    /// The roles that agents may adopt. There are none if the subject could never see them.
    pub(super) seats: Vec<Seat>,
    /// Says which groups there are.
    pub(super) bounds: Vec<String>,
    taken: BTreeSet<String>,
}

/// A role in one group.
pub(super) struct Seat {
    pub(super) group: usize,
    pub(super) role: model::RoleId,
    id: RoleId,
    pub(super) bounds: Cardinality,
    /// Its position among the roles of the group's type, if it is one of them.
    listed: Option<usize>,
}

impl Stage {
    /// A group with the subgroups that it must have and, if `optional`, one of each that it may have.
    pub(super) fn for_group(
        context: &Context<'_>,
        group: usize,
        optional: bool,
        meter: &Meter<'_>,
    ) -> Result<Self, Cut> {
        let mut stage = Self::new(context, context.specification.groups[group].id.as_str())?;
        stage.add_tree(context, group, optional, meter)?;
        Ok(stage)
    }

    /// A scheme that the root group, with all its subgroups, takes up as soon as it is well formed.
    pub(super) fn for_scheme(
        context: &Context<'_>,
        scheme: &model::Scheme,
        meter: &Meter<'_>,
    ) -> Result<Self, Cut> {
        let mut stage = Self::new(context, scheme.id.as_str())?;
        stage.outline = Outline::new(context.specification, scheme)?;
        let id = stage.name(scheme.id.as_str())?;
        stage.prepare(
            context,
            &id,
            Operation::CreateScheme { scheme_type: TypeId::new(scheme.id.as_str())? },
        )?;
        if context.specification.groups.is_empty() {
            return Ok(stage);
        }
        stage.add_tree(context, 0, true, meter)?;
        let root = stage.groups[0].0.clone();
        stage.prepare(context, &root, Operation::AddSchemeWhenFormed { scheme: id })?;
        if !can_form(context, 0, meter)? {
            stage.seats.clear();
        }
        Ok(stage)
    }

    fn new(context: &Context<'_>, subject: &str) -> Result<Self, Cut> {
        Ok(Self {
            start: context.organisation(),
            setup: Vec::new(),
            subject: ArtifactId::new(subject)?,
            outline: Outline::default(),
            groups: Vec::new(),
            seats: Vec::new(),
            bounds: Vec::new(),
            taken: BTreeSet::new(),
        })
    }

    /// An artifact is named after its type, with a number if that name is taken.
    fn name(&mut self, base: &str) -> Result<ArtifactId, Cut> {
        let mut name = base.to_owned();
        for number in 2.. {
            if self.taken.insert(name.clone()) {
                break;
            }
            name = format!("{base}_{number}");
        }
        Ok(ArtifactId::new(&name)?)
    }

    fn prepare(
        &mut self,
        context: &Context<'_>,
        artifact: &ArtifactId,
        operation: Operation,
    ) -> Result<(), Cut> {
        let command = Command::new(context.admin.clone(), artifact.clone(), operation);
        self.start
            .execute(&command)
            .map_err(|error| Cut::Other(format!("`{command}` is refused: {error}")))?;
        self.setup.push(Line::Do(command));
        Ok(())
    }

    fn add_tree(
        &mut self,
        context: &Context<'_>,
        root: usize,
        optional: bool,
        meter: &Meter<'_>,
    ) -> Result<(), Cut> {
        let (mut pending, mut is_bounded) = (VecDeque::from([(root, None)]), false);
        while let Some((position, parent)) = pending.pop_front() {
            let group = &context.specification.groups[position];
            let id = self.name(group.id.as_str())?;
            self.prepare(
                context,
                &id,
                Operation::CreateGroup { group_type: TypeId::new(group.id.as_str())? },
            )?;
            if let Some(parent) = parent {
                self.prepare(context, &id, Operation::SetParentGroup { parent })?;
            }
            self.add_seats(context, group)?;
            self.groups.push((id.clone(), position));
            for (child, bounds) in context.subgroups(position) {
                let wanted = optional && bounds.max != Some(0) && can_form(context, child, meter)?;
                let copies = (bounds.min as usize).max(usize::from(wanted));
                if self.groups.len() + pending.len() + copies > MOST_GROUPS {
                    return Err(Cut::Other(format!("it takes more than {MOST_GROUPS} groups")));
                }
                is_bounded |= bounds.max != Some(bounds.min);
                pending.extend(std::iter::repeat_n((child, Some(id.clone())), copies));
            }
        }
        if is_bounded {
            let names: Vec<_> = self.groups.iter().map(|(id, _)| id.as_str()).collect();
            self.bounds.push(format!("with the groups {}", names.join(", ")));
        }
        Ok(())
    }

    fn add_seats(&mut self, context: &Context<'_>, group: &model::Group) -> Result<(), Cut> {
        let listed =
            group.roles.iter().enumerate().map(|(at, role)| (&role.role, role.cardinality, Some(at)));
        let others = context.specification.roles.iter().filter(|role| {
            !context.enforces(Constraint::RoleInGroup) && group.roles.iter().all(|own| own.role != role.id)
        });
        for (role, bounds, listed) in
            listed.chain(others.map(|role| (&role.id, Cardinality::default(), None)))
        {
            let id = RoleId::new(role.as_str())?;
            self.seats.push(Seat { group: self.groups.len(), role: role.clone(), id, bounds, listed });
        }
        Ok(())
    }

    /// Who takes which seat, so that the fewest agents bring every seat to its minimum.
    pub(super) fn smallest_cast(
        &self,
        context: &Context<'_>,
        meter: &Meter<'_>,
    ) -> Result<Vec<(usize, usize)>, Cut> {
        let mut cast = Vec::new();
        for (at, seat) in self.seats.iter().enumerate() {
            let formation = context.formation(self.groups[seat.group].1, meter)?;
            let takes =
                |agent: &usize| seat.listed.is_some_and(|role| formation.cast[*agent].contains(&role));
            cast.extend((0..formation.cast.len()).filter(takes).map(|agent| (agent, at)));
        }
        Ok(cast)
    }

    /// The seats whose players may commit to a mission.
    pub(super) fn seats_for(&self, mission: usize) -> impl Iterator<Item = usize> {
        let roles = &self.outline.missions[mission].roles;
        (0..self.seats.len()).filter(|seat| roles.contains(&self.seats[*seat].role))
    }

    pub(super) fn adopt(&self, agent: &AgentId, seat: usize) -> Command {
        let Seat { group, id, .. } = &self.seats[seat];
        Command::new(agent.clone(), self.groups[*group].0.clone(), Operation::AdoptRole { role: id.clone() })
    }

    pub(super) fn leave(&self, agent: &AgentId, seat: usize) -> Command {
        let Seat { group, id, .. } = &self.seats[seat];
        Command::new(agent.clone(), self.groups[*group].0.clone(), Operation::LeaveRole { role: id.clone() })
    }

    pub(super) fn play(&self, agent: &AgentId, seat: usize) -> Term {
        let Seat { group, id, .. } = &self.seats[seat];
        Term::compound("play", [agent.to_term(), id.to_term(), self.groups[*group].0.to_term()])
    }

    /// An operation on the subject.
    pub(super) fn command(&self, agent: &AgentId, operation: Operation) -> Command {
        Command::new(agent.clone(), self.subject.clone(), operation)
    }

    /// `name(Subject, argument)`, the form of most facts about a goal.
    pub(super) fn about(&self, name: &str, argument: Term) -> Term {
        Term::compound(name, [self.subject.to_term(), argument])
    }
}

/// Whether there are agents enough for a group.
fn can_form(context: &Context<'_>, group: usize, meter: &Meter<'_>) -> Result<bool, Cut> {
    let Some(allowed) = context.questions.agents else { return Ok(true) };
    match formation::need(context, group, meter)? {
        (fewest, Some(doubt)) if fewest > allowed => Err(doubt),
        (fewest, _) => Ok(fewest <= allowed),
    }
}
