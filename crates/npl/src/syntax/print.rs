//! Prints programs, one item a line.

use std::fmt;

use guildhall_logic::Term;

use super::{Clause, Consequence, Deontic, Norm, SanctionRule, Scope};

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f, 0)
    }
}

impl Scope {
    fn write(&self, f: &mut fmt::Formatter<'_>, depth: usize) -> fmt::Result {
        let margin = "    ".repeat(depth);
        writeln!(f, "{margin}scope {:#} {{", self.name)?;
        self.clauses.iter().try_for_each(|clause| writeln!(f, "{margin}    {clause}."))?;
        self.norms.iter().try_for_each(|norm| writeln!(f, "{margin}    {norm}."))?;
        self.sanction_rules.iter().try_for_each(|rule| writeln!(f, "{margin}    {rule}."))?;
        self.scopes.iter().try_for_each(|scope| scope.write(f, depth + 1))?;
        writeln!(f, "{margin}}}")
    }
}

impl fmt::Display for Clause {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#}", self.head)?;
        self.body.iter().try_for_each(|body| write!(f, " :- {body:#}"))
    }
}

impl fmt::Display for Norm {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "norm {}: {:#} -> ", Term::atom(&self.id), self.condition)?;
        match &self.consequence {
            Consequence::Fail(reason) => write!(f, "fail({reason:#})"),
            Consequence::Deontic(Deontic { modality, agent, maintenance, aim, deadline, sanctions }) => {
                write!(f, "{modality}({agent:#}, {maintenance:#}, {aim:#}, {deadline:#})")?;
                sanctions.iter().try_for_each(|(outcome, sanction)| write!(f, " if {outcome}: {sanction:#}"))
            }
        }
    }
}

impl fmt::Display for SanctionRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "sanction-rule {:#}", self.trigger)?;
        self.condition.iter().try_for_each(|condition| write!(f, ": {condition:#}"))?;
        write!(f, " -> {:#}", self.sanction)
    }
}
