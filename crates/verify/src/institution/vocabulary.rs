//! The agents, domains, actions and predicates that a formula can name.

use std::collections::{BTreeMap, BTreeSet};

use guildhall_artifact::AgentId;
use guildhall_institution::Program;
use guildhall_logic::{Predicate, Symbol, Term};

use super::Properties;
use crate::Error;

pub(super) const AGENTS: &str = "agents";
/// The variable of `enact` and `deact`.
const ROLE: &str = "Role";
/// Two agents show most that one does not.
const STRANGERS: usize = 2;
pub(super) const MOST_VALUES: usize = 10_000;

/// The atoms in a term.
pub(super) fn names_in(term: &Term) -> impl Iterator<Item = &Symbol> {
    term.parts().filter(|part| part.predicate().is_some()).filter_map(Term::as_atom)
}

pub(super) struct Vocabulary {
    /// None is empty, and [`AGENTS`] is among them.
    pub(super) domains: BTreeMap<String, Vec<Term>>,
    /// `None` if anyone may act.
    pub(super) declared: Option<BTreeSet<Symbol>>,
    /// Anyone may act and no bound was given, so [`AGENTS`] is only a sample.
    pub(super) is_sample: bool,
    /// The names in the program and the domains.
    pub(super) names: BTreeSet<Symbol>,
    pub(super) actions: Vec<Term>,
    pub(super) predicates: BTreeSet<Predicate>,
}

impl Vocabulary {
    /// `mentioned` are the names in the formula.
    pub(super) fn new(
        program: &Program,
        properties: &Properties,
        mentioned: &BTreeSet<Symbol>,
    ) -> Result<Self, Error> {
        let mut domains = properties.domains.clone();
        let mut names: BTreeSet<_> =
            program.constants().chain(domains.values().flatten()).flat_map(names_in).cloned().collect();
        if !program.roles().is_empty() {
            domains
                .entry(ROLE.to_owned())
                .or_insert_with(|| program.roles().iter().map(Term::atom).collect());
        }
        let actions = program.actions();
        let has_callers = actions.iter().any(|action| !action.args().is_empty());
        let is_sample =
            program.agents().is_none() && properties.agents.is_none() && !domains.contains_key(AGENTS);
        domains.entry(AGENTS.to_owned()).or_insert_with(|| match program.agents() {
            None => {
                let numbers = 1..=properties.agents.unwrap_or(STRANGERS).min(MOST_VALUES);
                let strangers: Vec<_> =
                    numbers.map(|number| Symbol::new(&format!("agent{number}"))).collect();
                // Any name may be an agent's, and the rules may give that agent powers of its own.
                let named = names.union(mentioned).filter(|name| {
                    has_callers && !strangers.contains(name) && AgentId::new(name.as_str()).is_ok()
                });
                strangers.iter().chain(named).map(Term::atom).collect()
            }
            Some(agents) => {
                let kinds = agents.chunk_by(|one, other| one.program == other.program);
                let chosen = kinds.flat_map(|kind| kind.iter().take(properties.agents.unwrap_or(usize::MAX)));
                chosen.map(|agent| Term::atom(&agent.name)).collect()
            }
        });
        let declared: Option<BTreeSet<_>> =
            program.agents().map(|agents| agents.iter().map(|agent| agent.name.clone()).collect());
        let may_act = |term: &Term| {
            term.as_atom().is_some_and(|name| declared.as_ref().is_none_or(|all| all.contains(name)))
        };
        for (name, values) in &domains {
            let fault =
                match values.iter().find(|value| !value.is_ground() || name == AGENTS && !may_act(value)) {
                    _ if values.is_empty() => "is empty".to_owned(),
                    Some(value) if value.is_ground() => format!("has {value}, which is not a declared agent"),
                    Some(value) => {
                        format!("has {value}, which has a variable; quote a name that begins with a capital")
                    }
                    None => continue,
                };
            return Err(Error::Question(format!("the domain {name} {fault}")));
        }
        names.extend(declared.iter().flatten().chain(domains.values().flatten().flat_map(names_in)).cloned());
        Ok(Self {
            domains,
            declared,
            is_sample,
            names,
            actions,
            predicates: program.predicates().cloned().collect(),
        })
    }

    pub(super) fn has_action(&self, name: &Symbol, arity: usize) -> bool {
        self.actions.iter().any(|action| action.functor() == Some(name) && action.args().len() == arity)
    }

    /// A domain as one of the bounds of an answer.
    pub(super) fn describe(&self, name: &str) -> String {
        const MOST_SHOWN: usize = 8;
        let values = self.domains.get(name).map_or(&[][..], Vec::as_slice);
        let mut shown: Vec<_> = values.iter().take(MOST_SHOWN).map(Term::to_string).collect();
        shown.extend((values.len() > MOST_SHOWN).then(|| format!("and {} more", values.len() - MOST_SHOWN)));
        format!("with {name} in {{{}}}", shown.join(", "))
    }
}
