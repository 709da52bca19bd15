//! The agents, domains, actions and predicates that a formula can name.

use std::collections::{BTreeMap, BTreeSet};

use guildhall_institution::Program;
use guildhall_logic::{Predicate, Symbol, Term};

use super::Properties;
use crate::Error;

pub(super) const AGENTS: &str = "agents";
pub(super) const MOST_VALUES: usize = 10_000;

pub(super) struct Vocabulary {
    /// None is empty, and [`AGENTS`] is among them.
    pub(super) domains: BTreeMap<String, Vec<Term>>,
    /// `None` if anyone may act.
    pub(super) declared: Option<BTreeSet<Symbol>>,
    pub(super) actions: Vec<Term>,
    pub(super) predicates: BTreeSet<Predicate>,
}

impl Vocabulary {
    pub(super) fn new(program: &Program, properties: &Properties) -> Result<Self, Error> {
        let mut domains = properties.domains.clone();
        domains.entry(AGENTS.to_owned()).or_insert_with(|| match program.agents() {
            None => {
                let numbers = 1..=properties.agents.unwrap_or(1).min(MOST_VALUES);
                numbers.map(|number| Term::atom(format!("agent{number}"))).collect()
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
        Ok(Self {
            domains,
            declared,
            actions: program.actions(),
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
