//! The fixed players and staff of the roles and missions that are not open.

use guildhall_translator::model::Constraint;

use super::Context;
use super::focus::{Detail, Focus, Part};
use super::stage::{MOST_AGENTS, Stage};
use crate::options::{Cut, Meter};

/// Agents are numbered from 0.
pub(super) struct Cast {
    pub(super) agents: usize,
    /// The players of each seat.
    pub(super) players: Vec<Vec<usize>>,
    /// The agents of each mission.
    pub(super) staff: Vec<Vec<usize>>,
    /// The limit on agents left without staff a mission that could have some.
    pub(super) is_short: bool,
}

impl Cast {
    /// Gives each seat agents of its own if `limit` allows that, and else shares them out.
    pub(super) fn plan(
        context: &Context<'_>,
        stage: &Stage,
        focus: &Focus<'_>,
        limit: Option<usize>,
        meter: &Meter<'_>,
    ) -> Result<Self, Cut> {
        let mut cast = Self::empty(stage);
        for (at, seat) in stage.seats.iter().enumerate().filter(|(at, _)| !focus.has(Part::Seat(*at))) {
            let first = cast.agents;
            cast.agents += seat.bounds.min as usize;
            if cast.agents > MOST_AGENTS {
                break;
            }
            cast.players[at].extend(first..cast.agents);
        }
        if cast.agents <= MOST_AGENTS {
            cast.staff_missions(context, stage, focus, MOST_AGENTS);
        }
        match limit {
            Some(limit) if cast.agents > limit => {
                cast = Self::empty(stage);
                for (agent, seat) in stage.smallest_cast(context, meter)? {
                    cast.agents = cast.agents.max(agent + 1);
                    cast.players[seat].push(agent);
                }
                cast.staff_missions(context, stage, focus, limit);
                Ok(cast)
            }
            _ if cast.agents >= MOST_AGENTS => {
                Err(Cut::Other(format!("it takes {MOST_AGENTS} agents or more")))
            }
            _ => Ok(cast),
        }
    }

    fn empty(stage: &Stage) -> Self {
        let (players, staff) =
            (vec![Vec::new(); stage.seats.len()], vec![Vec::new(); stage.outline.missions.len()]);
        Self { agents: 0, players, staff, is_short: false }
    }

    fn staff_missions(&mut self, context: &Context<'_>, stage: &Stage, focus: &Focus<'_>, limit: usize) {
        for (at, mission) in stage.outline.missions.iter().enumerate() {
            if focus.has(Part::Mission(at)) {
                continue;
            }
            let wanted = match focus.detail {
                Detail::Sketch => stage.outline.demand(at),
                _ => mission.bounds.min.max(1) as usize,
            };
            let wanted = wanted.min(mission.bounds.max.map_or(usize::MAX, |max| max as usize));
            let seats: Vec<_> = stage.seats_for(at).filter(|seat| !focus.has(Part::Seat(*seat))).collect();
            let mut staff: Vec<usize> = Vec::new();
            for player in seats.iter().flat_map(|seat| &self.players[*seat]) {
                if staff.len() < wanted && !staff.contains(player) {
                    staff.push(*player);
                }
            }
            let mut had_room = false;
            for seat in seats {
                let most = stage.seats[seat].bounds.max.map_or(usize::MAX, |max| max as usize);
                while staff.len() < wanted && self.players[seat].len() < most {
                    had_room = true;
                    let Some(agent) = self.recruit(stage, Some(seat), &staff, limit) else { break };
                    self.players[seat].push(agent);
                    staff.push(agent);
                }
            }
            while staff.len() < wanted && !context.enforces(Constraint::MissionPermission) {
                had_room = true;
                let Some(agent) = self.recruit(stage, None, &staff, limit) else { break };
                staff.push(agent);
            }
            self.is_short |= had_room && staff.is_empty();
            self.staff[at] = staff;
        }
    }

    /// A new agent or, past the limit, one who is not on the staff and has no role in the seat's group.
    fn recruit(
        &mut self,
        stage: &Stage,
        seat: Option<usize>,
        staff: &[usize],
        limit: usize,
    ) -> Option<usize> {
        if self.agents < limit {
            self.agents += 1;
            return Some(self.agents - 1);
        }
        let group = seat.map(|seat| stage.seats[seat].group);
        let is_busy = |agent: &usize| {
            stage
                .seats
                .iter()
                .zip(&self.players)
                .any(|(seat, players)| Some(seat.group) == group && players.contains(agent))
        };
        (0..self.agents).find(|agent| !staff.contains(agent) && !is_busy(agent))
    }
}
