//! The fewest agents that fill a group's roles: a colouring of the graph of incompatible roles.

use std::collections::BTreeSet;

use crate::options::Cut;

/// The roles of each agent.
pub(super) type Cast = Vec<Vec<usize>>;

/// The search recurses once for each agent and each role.
const MOST_DEPTH: usize = 400;

/// Gives `demand[role]` different agents to each role, with as few agents as it can.
/// Says too why there may be a smaller cast, if `spend` ended the search for one.
pub(super) fn fewest(
    demand: &[usize],
    compatible: &[Vec<bool>],
    spend: &mut dyn FnMut() -> Result<(), Cut>,
) -> (Cast, Option<Cut>) {
    let mut search = Search { compatible, hopeless: BTreeSet::new(), spend };
    let mut best = search.greedy(demand);
    while best.len() > search.at_least(demand) {
        if best.len() + demand.iter().sum::<usize>() > MOST_DEPTH {
            return (best, Some(Cut::Other("the group is too large to search".to_owned())));
        }
        match search.fill(&mut demand.to_vec(), best.len() - 1) {
            Ok(Some(better)) => best = better,
            Ok(None) => break,
            Err(cut) => return (best, Some(cut)),
        }
    }
    (best, None)
}

struct Search<'a> {
    compatible: &'a [Vec<bool>],
    /// Demands that so many agents cannot meet.
    hopeless: BTreeSet<(Vec<usize>, usize)>,
    spend: &'a mut dyn FnMut() -> Result<(), Cut>,
}

impl Search<'_> {
    fn fits(&self, role: usize, roles: &[usize]) -> bool {
        roles.iter().all(|other| self.compatible[role][*other])
    }

    fn greedy(&self, demand: &[usize]) -> Cast {
        let (mut demand, mut cast) = (demand.to_vec(), Cast::new());
        loop {
            let mut roles = Vec::new();
            for role in most_wanted(&demand) {
                if self.fits(role, &roles) {
                    roles.push(role);
                    demand[role] -= 1;
                }
            }
            if roles.is_empty() {
                return cast;
            }
            cast.push(roles);
        }
    }

    /// Roles that exclude one another share no agent, so their demands add up.
    fn at_least(&self, demand: &[usize]) -> usize {
        let wanted = most_wanted(demand);
        let from = |first: &usize| {
            let mut apart = vec![*first];
            for role in &wanted {
                if apart.iter().all(|other| other != role && !self.compatible[*role][*other]) {
                    apart.push(*role);
                }
            }
            apart.iter().map(|role| demand[*role]).sum()
        };
        wanted.iter().map(from).max().unwrap_or(0)
    }

    fn fill(&mut self, demand: &mut Vec<usize>, agents: usize) -> Result<Option<Cast>, Cut> {
        let wanted = most_wanted(demand);
        let Some((first, rest)) = wanted.split_first() else { return Ok(Some(Cast::new())) };
        if self.at_least(demand) > agents || !self.hopeless.insert((demand.clone(), agents)) {
            return Ok(None);
        }
        // Some agent has the first role, and loses nothing by taking all the others that it can.
        let cast = self.choose(demand, agents, &mut vec![*first], rest)?;
        if cast.is_some() {
            self.hopeless.clear();
        }
        Ok(cast)
    }

    /// Tries each way to add some of `rest` to one agent's `roles` so that no more would fit.
    fn choose(
        &mut self,
        demand: &mut Vec<usize>,
        agents: usize,
        roles: &mut Vec<usize>,
        rest: &[usize],
    ) -> Result<Option<Cast>, Cut> {
        (self.spend)()?;
        for (at, role) in rest.iter().enumerate() {
            if self.fits(*role, roles) {
                roles.push(*role);
                let cast = self.choose(demand, agents, roles, &rest[at + 1..])?;
                roles.pop();
                if cast.is_some() {
                    return Ok(cast);
                }
            }
        }
        if (0..demand.len()).any(|role| demand[role] > 0 && !roles.contains(&role) && self.fits(role, roles))
        {
            return Ok(None);
        }
        roles.iter().for_each(|role| demand[*role] -= 1);
        let cast = self.fill(demand, agents - 1);
        roles.iter().for_each(|role| demand[*role] += 1);
        Ok(cast?.map(|others| [vec![roles.clone()], others].concat()))
    }
}

fn most_wanted(demand: &[usize]) -> Vec<usize> {
    let mut roles: Vec<_> = (0..demand.len()).filter(|role| demand[*role] > 0).collect();
    roles.sort_by_key(|role| std::cmp::Reverse(demand[*role]));
    roles
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Five roles in a ring, each incompatible with its neighbours: no two bounds agree, so it takes a search.
    fn ring() -> Vec<Vec<bool>> {
        (0..5).map(|a: usize| (0..5).map(|b| ![1, 4].contains(&a.abs_diff(b))).collect()).collect()
    }

    #[test]
    fn a_ring_needs_more_than_its_largest_clique() {
        for (each, agents) in [(1, 3), (2, 5), (3, 8), (4, 10)] {
            let (cast, cut) = fewest(&[each; 5], &ring(), &mut || Ok(()));
            assert_eq!((cast.len(), cut), (agents, None));
            assert!((0..5).all(|role| cast.iter().filter(|roles| roles.contains(&role)).count() == each));
            assert!(cast.iter().all(|roles| roles.iter().all(|a| roles.iter().all(|b| ring()[*a][*b]))));
        }
    }

    #[test]
    fn a_search_that_is_stopped_claims_no_minimum() {
        assert_eq!(fewest(&[2; 5], &ring(), &mut || Err(Cut::Stopped)).1, Some(Cut::Stopped));
    }
}
