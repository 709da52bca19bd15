//! Parses the `organisation` and `agent` blocks of a project file, and steps over the rest.

use super::lexer::{Kind, Lexer, Token};
use super::syntax::{Agent, Artifact, Group, Organisation, Project, Word};
use crate::findings::{Finding, Findings, Quoted};

/// Settings for JaCaMo's own runtime, which mean nothing here.
const SKIPPED: [&str; 4] = ["debug", "node", "agents", "host"];

type Parsed<T> = Result<T, Finding>;

pub(super) fn parse(text: &str, file: u32, findings: &mut Findings) -> Project {
    let mut lexer = Lexer::new(text, file);
    let ahead = [lexer.token(), lexer.token(), lexer.token()];
    let mut parser = Parser { lexer, ahead, findings, project: Project::default() };
    let error = parser.project().err();
    let Parser { lexer, ahead, findings, project } = parser;
    // Where the tokens ended early, the parser's complaint about the end only follows from that.
    let error = error.filter(|_| lexer.error.is_none() || ahead[0].kind != Kind::End);
    error.into_iter().chain(lexer.error).for_each(|error| findings.add(error));
    project
}

struct Parser<'t, 'f> {
    lexer: Lexer<'t>,
    ahead: [Token<'t>; 3],
    findings: &'f mut Findings,
    project: Project,
}

impl<'t> Parser<'t, '_> {
    fn project(&mut self) -> Parsed<()> {
        if !self.eat_keyword("mas") {
            return Err(self.expected("`mas`").hint("a project file has the form `mas NAME { … }`"));
        }
        self.name("the project's name")?;
        if self.eat_keyword("uses") {
            while self.ahead[0].is_name() {
                let used = self.name("a project")?;
                self.project.uses.push(used);
                self.eat(",");
            }
        }
        let open = self.expect("{")?;
        while !self.closes(open)? {
            let [first, second, third] = self.ahead;
            if first.kind != Kind::Word || !second.is_name() {
                self.skip()?;
            } else if first.is_keyword("organisation") || first.is_keyword("organization") {
                self.organisation()?;
            } else if first.is_keyword("agent") {
                self.agent()?;
            } else {
                if !second.starts_line && (third.is_mark(":") || third.is_mark("{")) {
                    self.other_block(first);
                }
                self.skip()?;
            }
        }
        match self.ahead[0].kind {
            Kind::End => Ok(()),
            _ => Err(self.expected("the end of the file").hint("look for a `}` too many before this")),
        }
    }

    fn other_block(&mut self, keyword: Token<'t>) {
        let hint = match keyword.text {
            "group" | "scheme" => Some("it belongs in an `organisation` block".to_owned()),
            other => self.findings.did_you_mean(other, ["organisation", "agent"]),
        };
        if let Some(hint) = hint.filter(|_| keyword.starts_line) {
            let message = format!("this {} block is skipped", Quoted(keyword.text));
            self.findings.add(Finding::warning(keyword.place, message).hint(hint));
        }
    }

    fn organisation(&mut self) -> Parsed<()> {
        self.advance();
        let id = self.name("the organisation's id")?;
        let file = if self.eat(":") { Some(self.file()?) } else { None };
        let mut organisation = Organisation { id, file, groups: Vec::new(), schemes: Vec::new() };
        self.skip_node();
        // The open braces, each with its group. Groups nest to any depth, so this does not recurse.
        let mut open = Vec::from_iter(self.opening().map(|brace| (brace, None)));
        while let Some(&(brace, group)) = open.last() {
            if self.closes(brace)? {
                open.pop();
            } else if self.at_block("group") {
                let artifact = self.artifact("group")?;
                open.extend(self.opening().map(|brace| (brace, Some(organisation.groups.len()))));
                organisation.groups.push(Group {
                    artifact,
                    parent: group,
                    responsible_for: vec![],
                    players: vec![],
                });
            } else if self.at_block("scheme") {
                organisation.schemes.push(self.scheme()?);
            } else if let Some(group) = group {
                self.group_setting(&mut organisation.groups[group])?;
            } else {
                self.other_setting("an organisation", &["group", "scheme"])?;
            }
        }
        self.project.organisations.push(organisation);
        Ok(())
    }

    fn file(&mut self) -> Parsed<Word> {
        if self.ahead[0].is_keyword("file") && self.ahead[1].is_mark(":") {
            self.advance();
            self.advance();
        }
        self.name("the name of an XML file")
    }

    fn artifact(&mut self, what: &str) -> Parsed<Artifact> {
        self.advance();
        let id = self.name(&format!("the {what}'s id"))?;
        self.expect(":").map_err(|error| error.hint(format!("write `{what} ID : TYPE`")))?;
        let kind = self.name(&format!("the {what}'s type"))?;
        self.skip_node();
        Ok(Artifact { id, kind, owner: None })
    }

    fn scheme(&mut self) -> Parsed<Artifact> {
        let mut scheme = self.artifact("scheme")?;
        if let Some(open) = self.opening() {
            while !self.closes(open)? {
                if self.eat_key("owner") {
                    scheme.owner = Some(self.item("the owner")?);
                } else {
                    self.other_setting("a scheme", &["owner"])?;
                }
            }
        }
        Ok(scheme)
    }

    fn group_setting(&mut self, group: &mut Group) -> Parsed<()> {
        if self.eat_key("owner") {
            group.artifact.owner = Some(self.item("the owner")?);
        } else if self.eat_key("responsible-for") {
            while self.list_goes_on() {
                group.responsible_for.push(self.item("a scheme's id")?);
            }
        } else if self.eat_key("players") {
            while self.list_goes_on() {
                let agent = self.item("an agent")?;
                match self.item("a role") {
                    Ok(role) => group.players.push((agent, role)),
                    Err(_) => {
                        let message = format!("the player {} has no role", Quoted(&agent.text));
                        self.findings.add(Finding::error(agent.place, message).hint("write `AGENT ROLE`"));
                    }
                }
            }
        } else {
            self.other_setting("a group", &["owner", "players", "responsible-for", "group"])?;
        }
        Ok(())
    }

    /// Steps over a setting that has no meaning here, with a warning unless it has one in JaCaMo.
    fn other_setting(&mut self, block: &str, known: &[&str]) -> Parsed<()> {
        let key = self.ahead[0];
        let is_skipped = SKIPPED.iter().any(|word| key.is_keyword(word));
        let has_colon = self.ahead[1].is_mark(":");
        self.skip()?;
        if key.is_mark(",") || key.is_mark(";") {
            return Ok(());
        }
        if !is_skipped {
            let hint = match known.contains(&key.text) {
                true => Some(format!("write `{}:`", key.text)),
                false => self.findings.did_you_mean(key.text, known.iter().copied()),
            };
            let what = format!("{} is not a setting of {block}", Quoted(key.text));
            self.findings.add(match has_colon {
                true => Finding::warning(key.place, what + ", and is skipped").maybe_hint(hint),
                false => Finding::error(key.place, what).maybe_hint(hint),
            });
        }
        let bare_debug = is_skipped && !has_colon && !self.ahead[0].is_mark("(");
        while !bare_debug && self.list_goes_on() {
            self.skip()?;
        }
        Ok(())
    }

    fn agent(&mut self) -> Parsed<()> {
        self.advance();
        let mut agent =
            Agent { name: self.name("the agent's name")?, instances: Vec::new(), roles: Vec::new() };
        // Its source may be an address, which is several tokens on this line.
        if self.eat(":") {
            self.skip()?;
            while self.ahead[0].is_mark(":") || self.ahead[0].is_mark("@") {
                self.advance();
                if !self.ahead[0].starts_line && self.ahead[0].is_name() {
                    self.advance();
                }
            }
        }
        let Some(open) = self.opening() else { return Ok(()) };
        while !self.closes(open)? {
            if self.eat_key("instances") {
                while self.list_goes_on() {
                    agent.instances.push(self.item("a number or a name")?);
                }
            } else if self.eat_key("roles") {
                while self.list_goes_on() {
                    let role = self.item("a role")?;
                    if !self.eat_keyword("in") {
                        return Err(self.expected("`in`").hint("write `ROLE in GROUP`"));
                    }
                    agent.roles.push((role, self.item("a group")?));
                    self.skip_node();
                }
            } else {
                self.skip()?;
            }
        }
        self.project.agents.push(agent);
        Ok(())
    }

    fn at_block(&self, keyword: &str) -> bool {
        self.ahead[0].is_keyword(keyword) && self.ahead[1].is_name()
    }

    /// Whether the next token starts another setting or block, or ends this one.
    fn at_boundary(&self) -> bool {
        let [first, second, third] = self.ahead;
        let block =
            (self.at_block("group") || self.at_block("scheme")) && !second.starts_line && third.is_mark(":");
        let key = first.kind == Kind::Word && second.is_mark(":");
        block || key || first.is_keyword("debug") || first.is_mark("}") || first.kind == Kind::End
    }

    /// Steps over the separators in a list, and tells whether an item follows.
    fn list_goes_on(&mut self) -> bool {
        while self.eat(",") || self.eat(";") {}
        !self.at_boundary()
    }

    fn item(&mut self, what: &str) -> Parsed<Word> {
        if self.at_boundary() { Err(self.expected(what)) } else { self.name(what) }
    }

    fn name(&mut self, what: &str) -> Parsed<Word> {
        if !self.ahead[0].is_name() || self.ahead[0].text.is_empty() {
            return Err(self.expected(what));
        }
        let token = self.advance();
        Ok(Word { text: token.text.to_owned(), place: token.place })
    }

    /// Steps over `@ NODE`, which places something on another JaCaMo node.
    fn skip_node(&mut self) {
        if self.eat("@") && self.ahead[0].is_name() {
            self.advance();
        }
    }

    /// Steps over a token, or over a bracket and all that it encloses.
    fn skip(&mut self) -> Parsed<()> {
        let (first, mut depth) = (self.ahead[0], 0_usize);
        loop {
            match self.advance() {
                Token { kind: Kind::Mark, text: "{" | "(" | "[", .. } => depth += 1,
                Token { kind: Kind::Mark, text: "}" | ")" | "]", .. } => depth = depth.saturating_sub(1),
                Token { kind: Kind::End, .. } if depth > 0 => return Err(never_closed(first)),
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn opening(&mut self) -> Option<Token<'t>> {
        self.ahead[0].is_mark("{").then(|| self.advance())
    }

    /// Takes the `}` that matches `open`, if it is next.
    fn closes(&mut self, open: Token<'t>) -> Parsed<bool> {
        if self.ahead[0].kind == Kind::End { Err(never_closed(open)) } else { Ok(self.eat("}")) }
    }

    fn eat_key(&mut self, key: &str) -> bool {
        self.ahead[1].is_mark(":") && self.eat_keyword(key) && self.eat(":")
    }

    fn eat_keyword(&mut self, keyword: &str) -> bool {
        self.ahead[0].is_keyword(keyword).then(|| self.advance()).is_some()
    }

    fn eat(&mut self, mark: &str) -> bool {
        self.ahead[0].is_mark(mark).then(|| self.advance()).is_some()
    }

    fn expect(&mut self, mark: &str) -> Parsed<Token<'t>> {
        if self.ahead[0].is_mark(mark) {
            Ok(self.advance())
        } else {
            Err(self.expected(&format!("`{mark}`")))
        }
    }

    fn expected(&self, what: &str) -> Finding {
        let Token { kind, text, place, .. } = self.ahead[0];
        let found =
            if kind == Kind::End { "the end of the file".to_owned() } else { Quoted(text).to_string() };
        Finding::error(place, format!("expected {what}, found {found}"))
    }

    fn advance(&mut self) -> Token<'t> {
        let [first, second, third] = self.ahead;
        self.ahead = [second, third, self.lexer.token()];
        first
    }
}

fn never_closed(open: Token<'_>) -> Finding {
    Finding::error(open.place, format!("this `{}` is never closed", open.text))
}
