//! The search over a model's states.
//!
//! States are expanded in batches whose members depend only on what has been seen, and merged in order, so any
//! number of threads gives the same graph. Half of a batch is the states that have come furthest, which finds
//! long runs; the other half is the oldest, which finds short ones.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use foldhash::HashMap;
use guildhall_artifact::Organisation;

use super::key::Key;
use super::model::{Model, Successor};
use crate::options::{Cut, Meter};
use crate::parallel;

const LARGEST_BATCH: usize = 256;

/// Estimates, in bytes, with room for tables that have just doubled.
const NODE: usize = 160;
const EDGE: usize = 24;
const ARTIFACT: usize = 6000;
const FACT: usize = 160;

/// What a question makes of a state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sight {
    /// Go on from here.
    Onward,
    /// Nothing beyond it matters.
    End,
    /// It is what the search is for.
    Found,
}

pub(super) type Judge<'a> = &'a (dyn Fn(&mut Organisation) -> Result<Sight, Cut> + Sync);

/// Where a search stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Outcome {
    Found(usize),
    Complete,
    /// It has seen as many states as it was asked to, and can go on.
    Paused,
}

pub(super) struct Node {
    parent: u32,
    step: u32,
    pub(super) depth: u32,
    pub(super) progress: u32,
    pub(super) sight: Sight,
    pub(super) is_expanded: bool,
}

pub(super) struct Search<'a> {
    model: &'a Model<'a>,
    start: &'a Organisation,
    judge: Judge<'a>,
    meter: &'a Meter<'a>,
    threads: usize,
    pub(super) nodes: Vec<Node>,
    /// `(from, to)`, if they are kept.
    pub(super) edges: Option<Vec<(u32, u32)>>,
    seen: HashMap<Key, u32>,
    furthest: BinaryHeap<(u32, Reverse<u32>)>,
    oldest: usize,
    /// States that await expansion, as far as memory allows. The others are replayed from the start.
    stored: HashMap<u32, Organisation>,
    /// The same by progress, so that the least promising goes first.
    by_progress: BTreeSet<(u32, u32)>,
    stored_bytes: usize,
    expanded: usize,
}

enum Child {
    Known(u32),
    New(Box<Successor>, Sight),
}

impl<'a> Search<'a> {
    pub(super) fn new(
        model: &'a Model<'a>,
        start: &'a Organisation,
        judge: Judge<'a>,
        meter: &'a Meter<'a>,
    ) -> Self {
        let (nodes, seen, furthest, stored, by_progress) = Default::default();
        let threads = meter.options.threads;
        Self {
            model,
            start,
            judge,
            meter,
            threads,
            nodes,
            edges: None,
            seen,
            furthest,
            oldest: 0,
            stored,
            by_progress,
            stored_bytes: 0,
            expanded: 0,
        }
    }

    /// For a search that runs inside another's thread.
    pub(super) fn alone(self) -> Self {
        Self { threads: 1, ..self }
    }

    /// Searches to the end, or says why it could not.
    pub(super) fn finish(&mut self) -> Result<Option<usize>, Cut> {
        match self.run(usize::MAX)? {
            Outcome::Found(node) => Ok(Some(node)),
            Outcome::Complete => Ok(None),
            Outcome::Paused => Err(Cut::States(self.nodes.len())),
        }
    }

    /// Searches until it has seen about so many states.
    pub(super) fn run(&mut self, states: usize) -> Result<Outcome, Cut> {
        if self.nodes.is_empty() {
            let mut state = self.start.clone();
            let (sight, fingerprint) = ((self.judge)(&mut state)?, self.model.fingerprint(&state));
            self.insert(0, Successor { step: 0, state, fingerprint }, sight);
            self.meter.count(1)?;
            if sight == Sight::Found {
                return Ok(Outcome::Found(0));
            }
        }
        let options = self.meter.options;
        loop {
            while self
                .nodes
                .get(self.oldest)
                .is_some_and(|node| node.is_expanded || node.sight != Sight::Onward)
            {
                self.oldest += 1;
            }
            if self.oldest == self.nodes.len() {
                return Ok(Outcome::Complete);
            } else if self.nodes.len() >= options.states.min(u32::MAX as usize / 2) {
                return Err(Cut::States(options.states));
            } else if self.nodes.len() * NODE + self.edges.as_ref().map_or(0, Vec::len) * EDGE
                > options.memory / 2
            {
                return Err(Cut::Memory);
            } else if self.nodes.len() >= states {
                return Ok(Outcome::Paused);
            }
            let before = self.nodes.len();
            let found = self.expand_batch()?;
            let going_on = self.meter.count(self.nodes.len() - before);
            if let Some(node) = found {
                return Ok(Outcome::Found(node));
            }
            going_on?;
        }
    }

    fn expand_batch(&mut self) -> Result<Option<usize>, Cut> {
        // A batch's successors are all in memory at once, and they get a quarter of it.
        let each = bytes(self.start).max(self.stored_bytes / self.stored.len().max(1));
        let room = self.meter.options.memory / 4 / (each * self.model.breadth()).max(1);
        let size = (1 + self.expanded / 32).min(LARGEST_BATCH).min(room.max(1));
        let mut batch = Vec::new();
        while batch.len() < size {
            let next = if self.expanded.is_multiple_of(2) {
                self.furthest.pop().map(|(_, Reverse(id))| id as usize)
            } else {
                Some(self.oldest)
            };
            let Some(id) = next.filter(|id| *id < self.nodes.len()) else { break };
            self.oldest += usize::from(id == self.oldest);
            let node = &mut self.nodes[id];
            if node.sight == Sight::Onward && !std::mem::replace(&mut node.is_expanded, true) {
                self.expanded += 1;
                batch.push((id, self.withdraw(id as u32)));
            }
        }
        let this = &*self;
        let expansions = parallel::map(self.threads, batch, |(id, state)| {
            this.expand(id, state).map(|children| (id, children))
        });
        let mut found = None;
        for expansion in expansions {
            let (from, children) = match (expansion, found) {
                (Err(_), Some(_)) => break,
                (expansion, _) => expansion?,
            };
            for child in children {
                let to = match child {
                    Child::Known(id) => id,
                    Child::New(next, sight) => self
                        .seen
                        .get(&next.fingerprint.key)
                        .copied()
                        .unwrap_or_else(|| self.insert(from, *next, sight)),
                };
                if let Some(edges) = &mut self.edges {
                    edges.push((from as u32, to));
                }
                found = found.or((self.nodes[to as usize].sight == Sight::Found).then_some(to as usize));
            }
        }
        Ok(found)
    }

    fn expand(&self, id: usize, state: Option<Organisation>) -> Result<Vec<Child>, Cut> {
        let state = state.map_or_else(|| self.state(id), Ok)?;
        let mut children = Vec::new();
        self.model.successors(&state, |mut next| {
            children.push(match self.seen.get(&next.fingerprint.key) {
                Some(known) => Child::Known(*known),
                None => {
                    let sight = (self.judge)(&mut next.state)?;
                    Child::New(Box::new(next), sight)
                }
            });
            Ok(())
        })?;
        Ok(children)
    }

    fn insert(&mut self, parent: usize, next: Successor, sight: Sight) -> u32 {
        let (id, progress) = (self.nodes.len() as u32, next.fingerprint.progress);
        let depth = self.nodes.get(parent).map_or(0, |parent| parent.depth + 1);
        self.nodes.push(Node {
            parent: parent as u32,
            step: next.step as u32,
            depth,
            progress,
            sight,
            is_expanded: false,
        });
        self.seen.insert(next.fingerprint.key, id);
        if sight == Sight::Onward {
            self.furthest.push((progress, Reverse(id)));
            self.stored_bytes += bytes(&next.state);
            self.stored.insert(id, next.state);
            self.by_progress.insert((progress, id));
            while self.stored_bytes > self.meter.options.memory / 4
                && let Some((_, least)) = self.by_progress.first().copied()
            {
                self.withdraw(least);
            }
        }
        id
    }

    fn withdraw(&mut self, id: u32) -> Option<Organisation> {
        let state = self.stored.remove(&id)?;
        self.by_progress.remove(&(self.nodes[id as usize].progress, id));
        self.stored_bytes -= bytes(&state);
        Some(state)
    }

    pub(super) fn parent(&self, node: usize) -> Option<usize> {
        (node > 0).then(|| self.nodes[node].parent as usize)
    }

    /// The moves that lead to a node.
    pub(super) fn path(&self, node: usize) -> Vec<usize> {
        let nodes = std::iter::successors(Some(node), |node| self.parent(*node)).filter(|node| *node > 0);
        let mut path: Vec<_> = nodes.map(|node| self.nodes[node].step as usize).collect();
        path.reverse();
        path
    }

    pub(super) fn state(&self, node: usize) -> Result<Organisation, Cut> {
        Ok(self.model.replay(self.start, &self.path(node))?.0)
    }

    /// The first of the nodes that have come furthest.
    pub(super) fn furthest(&self) -> usize {
        (0..self.nodes.len()).rev().max_by_key(|node| self.nodes[*node].progress).unwrap_or(0)
    }
}

fn bytes(state: &Organisation) -> usize {
    state.artifacts().iter().map(|artifact| ARTIFACT + FACT * artifact.fact_count()).sum()
}
