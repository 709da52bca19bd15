//! Who may act, and where.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use guildhall_logic::{Symbol, Term};

use super::compiler::Compiler;
use crate::Refusal;

const MOST_AGENTS: usize = 100_000;
const LONGEST_NAME: usize = 200;

/// One of the agents that a program declares. `author aut_prog 50` declares fifty.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Agent {
    /// The name under which it acts.
    pub name: Symbol,
    /// The program that implements it, as written. An institution never runs it.
    pub program: Arc<str>,
    /// The environments in which it may act, or `None` if it may act in all.
    pub environments: Option<Arc<BTreeSet<Symbol>>>,
}

#[derive(Default)]
pub(crate) struct Roster {
    agents: Option<Vec<Agent>>,
    positions: BTreeMap<Symbol, usize>,
    /// All that some `@` list names.
    environments: BTreeSet<Symbol>,
}

impl Roster {
    pub(crate) fn agents(&self) -> Option<&[Agent]> {
        self.agents.as_deref()
    }

    /// The environments to which a caller is confined, if any.
    pub(crate) fn admit(&self, name: &Symbol) -> Result<Option<&BTreeSet<Symbol>>, Refusal> {
        let Some(agents) = &self.agents else { return Ok(None) };
        let position =
            self.positions.get(name).ok_or_else(|| Refusal::UnknownAgent { agent: name.clone() })?;
        Ok(agents[*position].environments.as_deref())
    }

    pub(crate) fn is_environment(&self, name: &Symbol) -> bool {
        self.environments.contains(name)
    }
}

impl Compiler<'_> {
    pub(super) fn roster(&mut self) -> Roster {
        let (mut roster, mut agents) = (Roster::default(), Vec::new());
        let Some(declarations) = &self.source.agents else { return roster };
        for declaration in declarations {
            let (stem, span) = (&declaration.name.name, declaration.name.span);
            if declaration.count > MOST_AGENTS - agents.len() {
                let help = "without an `Agents:` section, anyone may act";
                self.error(span, format!("this makes more than {MOST_AGENTS} agents"), help);
                break;
            }
            if stem.as_str().len() > LONGEST_NAME {
                self.error(span, "this name is too long", format!("the most is {LONGEST_NAME} bytes"));
                continue;
            }
            let environments = declaration.environments.as_ref();
            let environments: Option<Arc<BTreeSet<_>>> =
                environments.map(|names| Arc::new(names.iter().map(|name| name.name.clone()).collect()));
            roster.environments.extend(environments.iter().flat_map(|names| names.iter().cloned()));
            let (program, mut clash) = (Arc::<str>::from(declaration.program.as_str()), None);
            for number in 1..=declaration.count {
                let name =
                    if declaration.count == 1 { stem.clone() } else { format!("{stem}{number}").into() };
                if roster.positions.insert(name.clone(), agents.len()).is_some() {
                    clash.get_or_insert(Term::atom(&name));
                }
                agents.push(Agent { name, program: program.clone(), environments: environments.clone() });
            }
            if let Some(name) = clash {
                self.error(
                    span,
                    format!("the agent {name} is declared twice"),
                    "give each clause its own name",
                );
            }
        }
        Roster { agents: Some(agents), ..roster }
    }
}
