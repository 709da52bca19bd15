//! The artifacts that a question is about, created and linked but with no agents yet.

use std::collections::{BTreeSet, VecDeque};

use guildhall_artifact::{AgentId, ArtifactId, Command, Operation, Organisation, RoleId, TypeId};
use guildhall_logic::Term;
use guildhall_translator::model::{self, Cardinality, Constraint};

use super::layout::Layout;
use super::outline::Outline;
use super::{Context, formation};
use crate::options::{Cut, Meter};
use crate::report::Line;

pub(super) const MOST_AGENTS: usize = 2000;
pub(super) const MOST_GROUPS: usize = 500;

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
    pub(super) layout: Layout,
    /// The position of the scheme's type.
    scheme: Option<usize>,
    taken: BTreeSet<String>,
}

/// A role in one group.
pub(super) struct Seat {
    pub(super) group: usize,
    pub(super) role: model::RoleId,
    id: RoleId,
    pub(super) bounds: Cardinality,
    /// Another layout has more or fewer such seats.
    pub(super) varies: bool,
    /// Another layout has none.
    pub(super) is_optional: bool,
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
        let layout = if optional {
            Layout::ample(context, group, &Outline::default(), meter)?
        } else {
            Layout::least(context, group)
        };
        Self::of_group(context, group, layout)
    }

    /// A scheme that the root group, with all its subgroups, takes up as soon as it is well formed.
    pub(super) fn for_scheme(context: &Context<'_>, scheme: usize, meter: &Meter<'_>) -> Result<Self, Cut> {
        Self::of_scheme(context, scheme, None, meter)
    }

    /// The same with other numbers of subgroups.
    pub(super) fn with_layout(
        &self,
        context: &Context<'_>,
        layout: Layout,
        meter: &Meter<'_>,
    ) -> Result<Self, Cut> {
        match self.scheme {
            Some(scheme) => Self::of_scheme(context, scheme, Some(layout), meter),
            None => Self::of_group(context, self.groups[0].1, layout),
        }
    }

    fn of_group(context: &Context<'_>, group: usize, layout: Layout) -> Result<Self, Cut> {
        let mut stage = Self::new(context, context.specification.groups[group].id.as_str())?;
        stage.add_tree(context, group, layout)?;
        Ok(stage)
    }

    fn of_scheme(
        context: &Context<'_>,
        position: usize,
        layout: Option<Layout>,
        meter: &Meter<'_>,
    ) -> Result<Self, Cut> {
        let scheme = &context.specification.schemes[position];
        let mut stage = Self::new(context, scheme.id.as_str())?;
        (stage.scheme, stage.outline) = (Some(position), Outline::new(context.specification, scheme)?);
        let id = stage.name(scheme.id.as_str())?;
        stage.prepare(
            context,
            &id,
            Operation::CreateScheme { scheme_type: TypeId::new(scheme.id.as_str())? },
        )?;
        if context.specification.groups.is_empty() {
            return Ok(stage);
        }
        let layout = layout.map_or_else(|| Layout::ample(context, 0, &stage.outline, meter), Ok)?;
        stage.add_tree(context, 0, layout)?;
        let root = stage.groups[0].0.clone();
        stage.prepare(context, &root, Operation::AddSchemeWhenFormed { scheme: id })?;
        if !formation::can_form(context, 0, meter)? {
            // In no layout does the scheme ever see a group.
            (stage.seats, stage.layout) = Default::default();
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
            layout: Layout::default(),
            scheme: None,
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

    fn add_tree(&mut self, context: &Context<'_>, root: usize, layout: Layout) -> Result<(), Cut> {
        let mut pending = VecDeque::from([(root, None, false, false)]);
        while let Some((position, parent, varies, is_optional)) = pending.pop_front() {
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
            self.add_seats(context, group, varies, is_optional)?;
            self.groups.push((id.clone(), position));
            for (child, copies) in layout.children(position) {
                if self.groups.len() + pending.len() + copies.count > MOST_GROUPS {
                    return Err(Cut::Other(format!("it takes more than {MOST_GROUPS} groups")));
                }
                let (varies, is_optional) =
                    (varies || copies.min < copies.max, is_optional || copies.min == 0);
                pending.extend(std::iter::repeat_n(
                    (child, Some(id.clone()), varies, is_optional),
                    copies.count,
                ));
            }
        }
        self.layout = layout;
        Ok(())
    }

    fn add_seats(
        &mut self,
        context: &Context<'_>,
        group: &model::Group,
        varies: bool,
        is_optional: bool,
    ) -> Result<(), Cut> {
        let listed =
            group.roles.iter().enumerate().map(|(at, role)| (&role.role, role.cardinality, Some(at)));
        let others = context.specification.roles.iter().filter(|role| {
            !context.enforces(Constraint::RoleInGroup) && group.roles.iter().all(|own| own.role != role.id)
        });
        for (role, bounds, listed) in
            listed.chain(others.map(|role| (&role.id, Cardinality::default(), None)))
        {
            let id = RoleId::new(role.as_str())?;
            self.seats.push(Seat {
                group: self.groups.len(),
                role: role.clone(),
                id,
                bounds,
                varies,
                is_optional,
                listed,
            });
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
