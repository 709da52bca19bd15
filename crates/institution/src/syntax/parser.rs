//! The cursor over tokens, the sections of a file, and recovery from errors.

use guildhall_logic::{Diagnostic, Span};

use super::lexer::{HEADINGS, Kind, Section, Token, tokens};
use super::{Name, Source};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

/// The most items that all the `a1,...,a50` of a file may stand for.
pub(super) const MOST_EXPANDED: usize = 100_000;

pub(super) struct Parser<'a> {
    pub(super) text: &'a str,
    tokens: Vec<Token<'a>>,
    at: usize,
    /// How many terms enclose the cursor.
    pub(super) nesting: usize,
    pub(super) expanded: usize,
    pub(super) diagnostics: Vec<Diagnostic>,
}

impl<'a> Parser<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let (tokens, diagnostics) = (tokens(text), Vec::new());
        Self { text, tokens, at: 0, nesting: 0, expanded: 0, diagnostics }
    }

    pub(super) fn ahead(&self, distance: usize) -> Token<'a> {
        self.tokens[(self.at + distance).min(self.tokens.len() - 1)]
    }

    fn behind(&self, distance: usize) -> Token<'a> {
        self.tokens[self.at.saturating_sub(distance)]
    }

    pub(super) fn peek(&self) -> Token<'a> {
        self.ahead(0)
    }

    pub(super) fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    pub(super) fn is_done(&self) -> bool {
        self.peek().kind == Kind::End
    }

    pub(super) fn ends_section(&self) -> bool {
        matches!(self.peek().kind, Kind::End | Kind::Heading(_))
    }

    pub(super) fn is(&self, mark: &str) -> bool {
        self.peek().text == mark
    }

    pub(super) fn eat(&mut self, mark: &str) -> bool {
        let found = self.is(mark);
        self.at += usize::from(found);
        found
    }

    pub(super) fn expect(&mut self, mark: &str, purpose: &str) -> Parsed<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}` {purpose}"))) }
    }

    /// From `start` to the end of the last token read.
    pub(super) fn since(&self, start: Span) -> Span {
        Span { start: start.start, end: self.behind(1).span.end.max(start.end) }
    }

    pub(super) fn expected(&self, wanted: &str) -> Diagnostic {
        let token = self.peek();
        let found = match token.kind {
            Kind::End => "the end of the text".to_owned(),
            _ => format!("`{}`", token.text.chars().take(40).collect::<String>().escape_debug()),
        };
        // What is missing at the end of a section is missing from its last line.
        let span = if self.ends_section() { self.behind(1).span } else { token.span };
        let error = Diagnostic::error(span, format!("expected {wanted}, found {found}"));
        match token.text {
            "/*" => {
                Diagnostic::error(Span { end: span.start + 2, ..span }, "this comment has no closing `*/`")
            }
            "or" | "|" | "∨" => error.with_help("there is no `or`: write one rule for each alternative"),
            "‘" | "’" | "“" | "”" => error.with_help("use plain quotes: 'atom' or \"string\""),
            "~" | "!" | "–" | "\\" => error.with_help("negation is `-` or `not`"),
            _ => error,
        }
    }

    pub(super) fn name(&mut self, wanted: &str) -> Parsed<Name> {
        let token = self.peek();
        let name = match token.kind {
            Kind::Name => Some(token.text.into()),
            Kind::Constant => self.constant(token)?.as_atom().cloned(),
            _ => None,
        };
        let name = name.ok_or_else(|| match token.kind {
            Kind::Variable => self.expected(wanted).with_help("a name begins with a small letter"),
            _ => self.expected(wanted),
        })?;
        self.advance();
        Ok(Name { name, span: token.span })
    }

    pub(super) fn source(mut self) -> (Source, Vec<Diagnostic>) {
        let mut source = Source::default();
        // A file with no headings is in the language that has only agents and their environments.
        let has_headings = self.tokens.iter().any(|token| matches!(token.kind, Kind::Heading(_)));
        let is_agents =
            !has_headings && self.unknown_heading().is_none_or(|_| self.peek().kind == Kind::Name);
        let mut section = is_agents.then_some(Section::Agents);
        if self.is_done() {
            let error = Diagnostic::error(Span::default(), "there is no program here");
            self.diagnostics.push(error.with_help("begin with a heading such as `Agents:` or `Facts:`"));
        }
        while !self.is_done() {
            if let Kind::Heading(next) = self.peek().kind {
                section = Some(next);
                self.advance();
                continue;
            }
            let unknown = self.unknown_heading().filter(|_| self.peek().kind == Kind::Variable);
            let Some(current) = section.filter(|_| unknown.is_none()) else {
                self.diagnostics.push(unknown.unwrap_or_else(|| self.expected("a heading such as `Facts:`")));
                while !self.ends_section() {
                    self.advance();
                }
                continue;
            };
            if self.eat(",") || self.eat(".") || self.eat(";") {
                continue;
            }
            let start = self.at;
            if let Err(error) = self.item(current, &mut source) {
                self.diagnostics.push(error);
                self.recover(current, start);
            }
        }
        (source, self.diagnostics)
    }

    fn item(&mut self, section: Section, source: &mut Source) -> Parsed<()> {
        match section {
            Section::Agents => source.agents.get_or_insert_default().push(self.declaration()?),
            Section::Roles => source.roles.get_or_insert_default().push(self.name("a role")?),
            Section::Facts => source.facts.extend(self.facts()?),
            Section::Effects => source.effects.push(self.effect()?),
            Section::CountsAs => source.counts_as.push(self.rule()?),
            Section::Sanctions => source.sanctions.push(self.rule()?),
            Section::Norms => source.norms.push(self.scheme()?),
            Section::InstanceChanges => source.instance_changes.push(self.instance_change()?),
            Section::SchemeChanges => source.scheme_changes.push(self.scheme_change()?),
        }
        Ok(())
    }

    /// The error for a few words and a colon that begin a line, taken as a heading.
    fn unknown_heading(&self) -> Option<Diagnostic> {
        let is_word = |token: Token| matches!(token.kind, Kind::Name | Kind::Variable) || token.text == "-";
        let words =
            (0..5).take_while(|at| is_word(self.ahead(*at)) && self.ahead(*at).starts_line == (*at == 0));
        let last = words.last().filter(|last| self.ahead(last + 1).text == ":")?;
        let span = Span { start: self.peek().span.start, end: self.ahead(last).span.end };
        let (title, titles) = (&self.text[span.start..span.end], || HEADINGS.iter().map(|(title, _)| *title));
        let error = Diagnostic::error(span, format!("`{}` is not a heading", title.escape_debug()));
        let known =
            "Agents, Roles, Facts, Effects, Counts-as rules, Sanction rules, Norms, IC-rules and SC-rules";
        Some(error.with_help(format!("the headings are {known}")).suggesting(title, titles()))
    }

    /// Skips to the next line that looks like the start of an item.
    fn recover(&mut self, section: Section, start: usize) {
        self.nesting = 0;
        while !self.ends_section() && (self.at == start || !self.may_start(section)) {
            self.advance();
        }
    }

    fn may_start(&self, section: Section) -> bool {
        let (token, before) = (self.peek(), self.behind(1).text);
        let continued = matches!(before, "and" | "not" | "=>" | "=>*" | "(" | "[" | "{" | ":")
            || matches!(token.text, "and" | "=>" | "=>*" | "[" | "]" | ")" | "}");
        let after_item = before != "," || matches!(self.behind(2).text, "}" | "]");
        token.starts_line
            && !continued
            && match section {
                Section::Agents | Section::Roles | Section::Facts => true,
                Section::Effects => token.text == "{" && matches!(before, "}" | "," | "." | ";"),
                Section::Norms => matches!(self.ahead(1).text, ":" | "<"),
                _ => after_item,
            }
    }
}
