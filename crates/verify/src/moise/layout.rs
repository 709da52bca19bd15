//! How many subgroups of each type there are. No step changes that, so each layout is a search of its own.

use std::collections::BTreeMap;

use guildhall_translator::model::Cardinality;

use super::outline::{Mission, Outline};
use super::progress::merge;
use super::stage::{MOST_GROUPS, Stage};
use super::{Context, formation};
use crate::options::{Cut, Meter};
use crate::{Answer, Finding};

/// The bound of a search that another layout might answer otherwise. [`across`] makes it true, or gives no answer.
pub(super) const EVERY_LAYOUT: &str = "with each number of subgroups that is allowed";

const MOST_LAYOUTS: usize = 32;

/// For the positions of a group type and one of its subgroup types, how many each such group has.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Layout(BTreeMap<(usize, usize), Copies>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Copies {
    pub(super) count: usize,
    pub(super) min: usize,
    pub(super) max: usize,
}

impl Layout {
    /// The subgroups that a group must have.
    pub(super) fn least(context: &Context<'_>, root: usize) -> Self {
        let (mut layout, mut pending) = (Self::default(), vec![root]);
        while let Some(parent) = pending.pop() {
            for (child, bounds) in context.subgroups(parent) {
                let min = bounds.min as usize;
                let copies = Copies { count: min, min, max: most(bounds) };
                if layout.0.insert((parent, child), copies).is_none() {
                    pending.push(child);
                }
            }
        }
        layout
    }

    /// The layout that is tried first: a subgroup of each type, and more where a mission needs their players.
    pub(super) fn ample(
        context: &Context<'_>,
        root: usize,
        outline: &Outline,
        meter: &Meter<'_>,
    ) -> Result<Self, Cut> {
        let mut layout = Self::least(context, root);
        for ((_, child), copies) in layout.0.iter_mut().filter(|(_, copies)| copies.min == 0) {
            if formation::can_form(context, *child, meter)? {
                copies.count = copies.max.min(1);
            } else if !outline.goals.is_empty() {
                // With it, the root would never take up the scheme.
                copies.max = 0;
            }
        }
        let links: Vec<_> = layout.0.keys().copied().collect();
        for (at, mission) in outline.missions.iter().enumerate() {
            for link in &links {
                let mut places = layout.places(context, root, mission);
                while places < outline.demand(at) {
                    meter.count(0)?;
                    let Some(wider) = layout.with(*link, layout.0[link].count + 1) else { break };
                    let more = wider.places(context, root, mission);
                    if more == places {
                        break;
                    }
                    (layout, places) = (wider, more);
                }
            }
        }
        Ok(layout)
    }

    /// The subgroup types of a group type.
    pub(super) fn children(&self, parent: usize) -> impl Iterator<Item = (usize, Copies)> {
        self.0.range((parent, 0)..(parent + 1, 0)).map(|((_, child), copies)| (*child, *copies))
    }

    /// Whether there is any other layout.
    pub(super) fn varies(&self) -> bool {
        self.0.values().any(|copies| copies.min < copies.max)
    }

    fn with(&self, link: (usize, usize), count: usize) -> Option<Self> {
        let mut other = self.clone();
        other.0.get_mut(&link).filter(|copies| count <= copies.max.min(MOST_GROUPS))?.count = count;
        Some(other)
    }

    /// How many agents a group and those below it can offer a mission.
    fn places(&self, context: &Context<'_>, group: usize, mission: &Mission) -> usize {
        let roles = context.specification.groups[group].roles.iter();
        let own = roles.filter(|role| mission.roles.contains(&role.role)).map(|role| most(role.cardinality));
        let below = self
            .children(group)
            .map(|(child, copies)| copies.count.saturating_mul(self.places(context, child, mission)));
        own.chain(below).fold(0, usize::saturating_add)
    }

    /// Some of the other layouts, smallest first, and the type of a subgroup for which they are not all.
    fn others(&self) -> (Vec<Self>, Option<usize>) {
        let (mut all, mut missed) = (vec![self.clone()], None);
        for (link, copies) in self.0.iter().filter(|(_, copies)| copies.min < copies.max) {
            let is_few = copies.max - copies.min < MOST_LAYOUTS;
            let counts = copies.min..=if is_few { copies.max } else { copies.count + 1 };
            let each = |layout: Self| counts.clone().filter_map(move |count| layout.with(*link, count));
            all = all.into_iter().flat_map(each).collect();
            if !is_few || copies.max > MOST_GROUPS || all.len() > MOST_LAYOUTS || self.may_repeat(link.0) {
                missed = Some(link.1);
            }
            all.sort_by_key(|layout| layout.0.values().map(|copies| copies.count).sum::<usize>());
            all.truncate(MOST_LAYOUTS);
        }
        all.retain(|layout| layout != self);
        (all, missed)
    }

    /// Whether there can be two groups of a type. They could differ in their subgroups, as no layout's do.
    fn may_repeat(&self, group: usize) -> bool {
        let mut above = self.0.iter().filter(|((_, child), _)| *child == group);
        above.next().is_some_and(|((parent, _), copies)| {
            copies.max > 1 || above.next().is_some() || self.may_repeat(*parent)
        })
    }
}

fn most(bounds: Cardinality) -> usize {
    bounds.max.map_or(usize::MAX, |max| max as usize)
}

/// The result of looking for something in one layout.
pub(super) trait Searched {
    /// Whether it was found, which settles the question for all layouts.
    fn is_found(&self) -> bool;
    fn bounds(&mut self) -> Option<&mut Vec<String>>;
}

impl Searched for Finding {
    fn is_found(&self) -> bool {
        use crate::Check::{Always, DeadEnds, Obligations};
        let seeks_fault = matches!(self.check, Always | DeadEnds | Obligations);
        self.answer == if seeks_fault { Answer::Fails } else { Answer::Holds }
    }

    fn bounds(&mut self) -> Option<&mut Vec<String>> {
        Some(&mut self.bounds)
    }
}

/// Searches a stage and then, if they could make a difference, its other layouts.
pub(super) fn across<T: Searched>(
    context: &Context<'_>,
    stage: &Stage,
    meter: &Meter<'_>,
    search: impl Fn(&Stage) -> Result<T, Cut>,
) -> Result<T, Cut> {
    let settled = |mut found: T| {
        found.bounds().into_iter().for_each(|bounds| bounds.retain(|bound| bound != EVERY_LAYOUT));
        Ok(found)
    };
    let mut first = search(stage)?;
    if first.is_found() {
        return settled(first);
    }
    let Some(bounds) = first.bounds().filter(|bounds| bounds.iter().any(|bound| bound == EVERY_LAYOUT))
    else {
        return Ok(first);
    };
    let (others, missed) = stage.layout.others();
    let mut doubt = missed.map(|group| {
        Cut::Other(format!(
            "it depends on how many groups {} there are, and not every case was searched; \
             a small `max` on that subgroup, and 1 on those around it, would decide it",
            context.specification.groups[group].id
        ))
    });
    for layout in others {
        match stage.with_layout(context, layout, meter).and_then(|other| search(&other)) {
            Ok(found) if found.is_found() => return settled(found),
            Ok(mut other) => merge(bounds, other.bounds().map(std::mem::take).unwrap_or_default()),
            Err(cut) => _ = doubt.get_or_insert(cut),
        }
    }
    doubt.map_or(Ok(first), Err)
}
