//! What tells states apart: a fingerprint of the facts that matter, whatever the names of the pool's agents.

use foldhash::{HashMap, HashSet};
use guildhall_logic::{Symbol, Term};
use xxhash_rust::xxh3::xxh3_128;

/// At 128 bits, the chance that two of a thousand million states share a key is below one in 10²⁰.
pub(super) type Key = u128;

/// The interpreter's records of instances: an id, four terms that say what it is, and a deadline.
const RECORDS: [&str; 4] = ["$active", "$fulfilled", "$unfulfilled", "$inactive"];

pub(super) struct Keys {
    /// The agents that are interchangeable, numbered from 0.
    pub(super) pool: HashMap<Symbol, usize>,
    /// The goals whose `done` facts matter even once they are satisfied.
    pub(super) doers: HashSet<Term>,
    pub(super) leavers: bool,
    pub(super) instances: bool,
    /// Deadlines can pass, so the time that each has left matters.
    pub(super) time: bool,
}

pub(super) struct Fingerprint {
    pub(super) key: Key,
    /// Agents of the pool who can be swapped with an earlier one, leaving the state as it is.
    pub(super) twins: Vec<bool>,
    /// How far things have come. It only orders the search.
    pub(super) progress: u32,
}

impl Keys {
    pub(super) fn of(&self, facts: &[Term], now: i64) -> Fingerprint {
        let satisfied: HashSet<_> = facts
            .iter()
            .filter(|fact| name(fact) == "satisfied")
            .filter_map(|fact| fact.args().get(1))
            .collect();
        let mut progress = 2 * satisfied.len() as u32;
        let (mut key, mut signatures) = (0u128, vec![0u128; self.pool.len()]);
        let (mut bytes, mut agents, mut shared) = (Vec::new(), Vec::new(), Vec::new());
        for fact in facts {
            let is_spent = |goal| satisfied.contains(goal) && !self.doers.contains(goal);
            let (args, time_left) = match (name(fact), fact.args()) {
                ("done", [_, goal, _]) if is_spent(goal) => continue,
                ("leaved_mission", _) if !self.leavers => continue,
                (name, args) if !name.starts_with('$') => {
                    progress += u32::from(name != "leaved_mission");
                    (args, None)
                }
                ("$serial", _) => continue,
                _ if !self.instances => continue,
                // Ids only count the instances so far.
                (name, [_, what @ .., deadline]) if RECORDS.contains(&name) => match deadline.as_number() {
                    Some(time) => (what, (self.time && name == "$active").then_some(time - now as f64)),
                    None => (&fact.args()[1..], None),
                },
                (name, [_, rest @ ..]) if name.starts_with("$live:") || name.starts_with("$copied:") => {
                    (rest, None)
                }
                (_, args) => (args, None),
            };
            let entry = (name(fact), args, time_left);
            agents.clear();
            let hash = self.hash(entry, &mut bytes, &mut |agent| {
                agents.push(agent);
                0
            });
            agents.dedup();
            match agents[..] {
                [] => key = key.wrapping_add(hash),
                [agent] => signatures[agent] = signatures[agent].wrapping_add(hash),
                _ => shared.push(entry),
            }
        }

        // Agents are renamed in the order of what is true of each. Facts about two of them may break a tie
        // either way, which costs a duplicate state but never merges two that differ.
        let mut order: Vec<_> = (0..signatures.len()).collect();
        order.sort_by_key(|agent| signatures[*agent]);
        let (mut ranks, mut twins) = (vec![0; order.len()], vec![false; order.len()]);
        for (rank, agent) in order.iter().enumerate() {
            ranks[*agent] = rank;
            twins[*agent] =
                shared.is_empty() && rank > 0 && signatures[order[rank - 1]] == signatures[*agent];
        }
        for entry in shared {
            key = key.wrapping_add(self.hash(entry, &mut bytes, &mut |agent| ranks[agent] + 1));
        }
        bytes.clear();
        bytes.extend(order.iter().map(|agent| signatures[*agent]).chain([key]).flat_map(u128::to_le_bytes));
        Fingerprint { key: xxh3_128(&bytes), twins, progress }
    }

    fn hash(
        &self,
        (name, args, time_left): (&str, &[Term], Option<f64>),
        bytes: &mut Vec<u8>,
        rename: &mut impl FnMut(usize) -> usize,
    ) -> u128 {
        bytes.clear();
        write(bytes, b'f', args.len(), name);
        for part in args.iter().flat_map(Term::parts) {
            match part {
                Term::Atom(atom) => match self.pool.get(atom) {
                    Some(agent) => write(bytes, b'a', rename(*agent), ""),
                    None => write(bytes, b'f', 0, atom.as_str()),
                },
                Term::Number(number) => {
                    bytes.push(b'n');
                    bytes.extend(number.get().to_le_bytes());
                }
                Term::String(text) => write(bytes, b's', 0, text.as_str()),
                Term::Var(variable, _) => write(bytes, b'v', 0, variable.as_str()),
                Term::Compound(_) => write(bytes, b'f', part.args().len(), self::name(part)),
            }
        }
        bytes.extend(time_left.into_iter().flat_map(f64::to_le_bytes));
        xxh3_128(bytes)
    }
}

fn write(bytes: &mut Vec<u8>, tag: u8, number: usize, text: &str) {
    bytes.push(tag);
    bytes.extend((number as u32).to_le_bytes());
    bytes.extend((text.len() as u32).to_le_bytes());
    bytes.extend(text.as_bytes());
}

fn name(term: &Term) -> &str {
    term.functor().map_or("", Symbol::as_str)
}
