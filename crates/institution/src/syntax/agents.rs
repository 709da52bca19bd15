//! The clauses of `Agents:`.

use guildhall_logic::{Diagnostic, Term};

use super::lexer::Kind;
use super::parser::{Parsed, Parser};
use super::{Declaration, Name};

impl Parser<'_> {
    /// `name [:] program [count] [@environment, …]`.
    pub(super) fn declaration(&mut self) -> Parsed<Declaration> {
        let name = self.name("the name of an agent")?;
        self.eat(":");
        let program = self.program(&name)?;
        let count = if self.peek().text.starts_with(|first: char| first.is_ascii_digit()) {
            let token = self.advance();
            let count = token.text.parse().ok().filter(|count| *count > 0);
            count.ok_or_else(|| Diagnostic::error(token.span, "the number of agents must be 1, 2, 3, …"))?
        } else {
            1
        };
        let environments = self.is("@").then(|| self.environments()).transpose()?;
        Ok(Declaration { name, program, count, environments })
    }

    /// A name or a path, quoted if it has spaces.
    fn program(&mut self, agent: &Name) -> Parsed<String> {
        let first = self.peek();
        if first.text.starts_with(['"', '\'']) {
            self.advance();
            return Ok(match self.constant(first)? {
                Term::String(text) | Term::Atom(text) => text.to_string(),
                other => other.to_string(),
            });
        }
        let is_word = matches!(first.kind, Kind::Name | Kind::Variable) || matches!(first.text, "." | "/");
        if !is_word || first.starts_line {
            let message = format!("{} has no program", Term::atom(&agent.name));
            return Err(Diagnostic::error(agent.span, message).with_help("write `name program [count]`"));
        }
        let mut end = first.span.start;
        while self.peek().span.start == end
            && !self.ends_section()
            && !matches!(self.peek().text, "," | ";" | "@")
        {
            end = self.advance().span.end;
        }
        let written = &self.text[first.span.start..end];
        Ok(written.strip_suffix('.').unwrap_or(written).to_owned())
    }

    fn environments(&mut self) -> Parsed<Vec<Name>> {
        let mut names = Vec::new();
        loop {
            self.eat("@");
            names.push(self.name("the name of an environment")?);
            let comma = self.eat(",");
            // A name with a program after it begins the next clause.
            let is_last = self.ahead(1).starts_line || matches!(self.ahead(1).text, "" | "," | "." | ";");
            let continues = if comma { is_last } else { !self.peek().starts_line };
            if !(self.is("@") || (self.peek().kind == Kind::Name && continues)) {
                return Ok(names);
            }
        }
    }
}
