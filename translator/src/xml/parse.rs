//! Builds a [`Document`] from text, checking that it is well formed and setting aside what is foreign.

use std::borrow::Cow;
use std::ops::Range;

use foldhash::HashSet;
use quick_xml::Reader;
use quick_xml::errors::{Error, SyntaxError};
use quick_xml::events::Event;
use quick_xml::events::attributes::{AttrError, Attributes};

use super::{Attribute, Content, Document, Element, Tag, Tree, escape};
use crate::findings::{Finding, Findings, Place, Quoted};

const CDATA_HINT: &str = "write `&lt;` for `<` and `&amp;` for `&`, or put the text in `<![CDATA[ … ]]>`";

impl<'s> Document<'s> {
    /// Parses `text`. If it is not well formed, or not a specification, the document has no root.
    pub(crate) fn parse(text: Cow<'s, str>, file: u32, depth: usize, findings: &mut Findings) -> Self {
        // After a missing end tag everything seems misplaced, so a malformed file's warnings are noise.
        let tree = findings.attempt(|findings| {
            let (tree, open, prefixes) = Default::default();
            let mut parser =
                Parser { text: &text, file, depth, findings, tree, open, namespace: None, prefixes };
            parser.run().map(|()| parser.tree)
        });
        Self { text, file, tree: tree.unwrap_or_default() }
    }
}

struct Open<'t> {
    name: &'t str,
    /// Its index and tag, unless it is foreign.
    element: Option<(usize, Tag)>,
}

struct Parser<'t, 'f> {
    text: &'t str,
    file: u32,
    depth: usize,
    findings: &'f mut Findings,
    tree: Tree,
    open: Vec<Open<'t>>,
    /// The root's namespace, whatever that is.
    namespace: Option<&'t str>,
    /// The root's prefix, and the others bound to its namespace.
    prefixes: HashSet<&'t str>,
}

impl<'t> Parser<'t, '_> {
    fn run(&mut self) -> Result<(), Finding> {
        let text = self.text;
        // The reader would drop a byte-order mark without counting it.
        let skipped = text.len() - text.trim_start_matches('\u{feff}').len();
        let mut reader = Reader::from_str(&text[skipped..]);
        let config = reader.config_mut();
        (config.check_end_names, config.allow_unmatched_ends, config.allow_dangling_amp) =
            (false, true, true);
        loop {
            let start = skipped + reader.buffer_position() as usize;
            let event = reader.read_event().map_err(|error| self.malformed(start, &error))?;
            let raw = text.get(start..skipped + reader.buffer_position() as usize).unwrap_or_default();
            let inside = |before: usize, length: usize| raw.get(before..before + length).unwrap_or(raw);
            match event {
                Event::Start(tag) => self.start(inside(1, tag.len()), tag.name().0.len())?,
                Event::Empty(tag) => {
                    self.start(inside(1, tag.len()), tag.name().0.len())?;
                    self.close();
                }
                Event::End(tag) => self.end(inside(2, tag.len()))?,
                Event::Text(_) => self.plain_text(raw)?,
                Event::CData(data) => self.content(&data, inside("<![CDATA[".len(), data.len()))?,
                Event::GeneralRef(_) => match escape::reference(raw) {
                    Some((character, _)) => self.content(character.encode_utf8(&mut [0; 4]), raw)?,
                    None => self.bad_reference(raw),
                },
                Event::DocType(_) => self.doctype(raw)?,
                Event::Comment(_) | Event::Decl(_) | Event::PI(_) => {}
                Event::Eof => return self.finish(),
            }
        }
    }

    /// Where `part`, a slice of the text, lies in it.
    fn range(&self, part: &str) -> Range<u32> {
        let start = part.as_ptr().addr().saturating_sub(self.text.as_ptr().addr());
        start as u32..(start + part.len()) as u32
    }

    fn place(&self, part: &str) -> Place {
        let Range { start, end } = self.range(part);
        Place { file: self.file, start, end }
    }

    fn line(&self, part: &str) -> usize {
        self.text.bytes().take(self.range(part).start as usize).filter(|&byte| byte == b'\n').count() + 1
    }

    fn parent(&self) -> Option<Tag> {
        self.open.last()?.element.map(|(_, tag)| tag)
    }

    /// A name without its prefix, unless that belongs to another vocabulary.
    fn own(&self, name: &'t str) -> Option<&'t str> {
        match name.bytes().position(|byte| byte == b':') {
            Some(colon) => self.prefixes.contains(&name[..colon]).then(|| &name[colon + 1..]),
            None => Some(name),
        }
    }

    fn start(&mut self, content: &'t str, name_length: usize) -> Result<(), Finding> {
        let name = content.get(..name_length).unwrap_or(content);
        if self.parent() == Some(Tag::NplNorms) || !name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        {
            let at = self.range(name).start as usize;
            let place = Place::new(self.file, at.saturating_sub(1), at);
            return Err(
                Finding::error(place, "expected text, or an element's name after `<`").hint(CDATA_HINT)
            );
        }
        if self.open.len() >= self.depth {
            let message = format!("elements are nested deeper than the limit of {}", self.depth);
            return Err(Finding::error(self.place(name), message));
        }
        let tag = match self.open.last() {
            None => Some(self.root(name, content)?),
            Some(Open { element: None, .. }) => None,
            Some(&Open { element: Some((_, parent)), .. }) => self
                .own(name)
                .and_then(|name| parent.child(name))
                .or_else(|| self.rebound(name, content, parent)),
        };
        let index = self.tree.elements.len();
        if let Some(tag) = tag {
            let first = self.tree.attributes.len() as u32;
            self.attributes(tag, content, name.len())?;
            let attributes = first..self.tree.attributes.len() as u32;
            self.tree.elements.push(Element { tag, name: self.range(name), attributes, end: 0 });
        }
        self.open.push(Open { name, element: tag.map(|tag| (index, tag)) });
        Ok(())
    }

    fn root(&mut self, name: &'t str, content: &'t str) -> Result<Tag, Finding> {
        let (prefix, local) =
            name.split_once(':').map_or((None, name), |(prefix, local)| (Some(prefix), local));
        if !self.tree.elements.is_empty() {
            let message = format!("{} comes after the end of the specification", Quoted(name));
            return Err(Finding::error(self.place(name), message).hint("a file has one root element"));
        }
        if !Tag::Root.is_called(local) {
            let message = format!("expected `organisational-specification`, found {}", Quoted(name));
            return Err(Finding::error(self.place(name), message).hint("this is not a MOISE specification"));
        }
        self.prefixes.extend(prefix);
        self.namespace = namespace_of(prefix, content, name.len());
        Ok(Tag::Root)
    }

    /// The tag of an element that binds its own prefix to the root's namespace. Any other is foreign.
    fn rebound(&mut self, name: &'t str, content: &'t str, parent: Tag) -> Option<Tag> {
        if let Some((prefix, local)) = name.split_once(':')
            && self.namespace.is_some()
            && namespace_of(Some(prefix), content, name.len()) == self.namespace
            && let Some(tag) = parent.child(local)
        {
            return Some(tag);
        }
        let hint = self.own(name).and_then(|name| {
            let home = Tag::ALL.iter().find(|tag| tag.child(name).is_some());
            let homes = parent.children().iter().find(|tag| tag.child(name).is_some()).or(home);
            let moved = homes.map(|home| format!("it belongs in `{}`", home.name()));
            moved.or_else(|| self.findings.did_you_mean(name, parent.children().iter().map(|tag| tag.name())))
        });
        let message = format!("{} is not an element of `{}`, and is ignored", Quoted(name), parent.name());
        self.findings.add(Finding::warning(self.place(name), message).maybe_hint(hint));
        None
    }

    fn attributes(&mut self, tag: Tag, content: &'t str, from: usize) -> Result<(), Finding> {
        let first = self.tree.attributes.len();
        for attribute in Attributes::new(content, from).with_checks(false) {
            let attribute = attribute.map_err(|error| self.bad_attribute(content, &error))?;
            let (name, Cow::Borrowed(value)) = (attribute.key.0, attribute.value) else { continue };
            let Some(key) = self.own(name).and_then(|name| tag.key(name)) else {
                self.foreign_attribute(tag, name, value)?;
                continue;
            };
            if self.tree.attributes[first..].iter().any(|earlier| earlier.key == key) {
                let message = format!("the attribute `{}` is given twice", key.name());
                self.findings.add(Finding::error(self.place(name), message));
                continue;
            }
            let verbatim = !value.bytes().any(|byte| matches!(byte, b'&' | b'\t' | b'\n'));
            if !verbatim {
                self.check_references(value);
            }
            self.tree.attributes.push(Attribute { key, verbatim, value: self.range(value.trim()) });
        }
        Ok(())
    }

    fn foreign_attribute(&mut self, tag: Tag, name: &'t str, value: &str) -> Result<(), Finding> {
        if name.contains(['<', '"', '\'']) {
            let finding =
                Finding::error(self.place(name), format!("expected an attribute, found {}", Quoted(name)));
            return Err(finding.hint("look for a missing quote or `>` before this"));
        }
        if let Some(prefix) = name.strip_prefix("xmlns:") {
            if self.namespace == Some(value) {
                self.prefixes.insert(prefix);
            }
        } else if name != "xmlns" && !name.starts_with("xml:") && !name.ends_with("chemaLocation") {
            let hint = self.findings.did_you_mean(name, tag.keys().iter().map(|key| key.name()));
            let message = format!("{} is not an attribute of `{}`, and is ignored", Quoted(name), tag.name());
            self.findings.add(Finding::warning(self.place(name), message).maybe_hint(hint));
        }
        Ok(())
    }

    fn end(&mut self, name: &'t str) -> Result<(), Finding> {
        let name = name.trim_end();
        let found = Quoted(name);
        match self.open.last() {
            Some(open) if open.name.eq_ignore_ascii_case(name) => {
                self.close();
                Ok(())
            }
            Some(open) => {
                let (expected, line) = (Quoted(open.name), self.line(open.name));
                let message = format!("expected the end of {expected}, found the end of {found}");
                let hint = format!("{expected} opens on line {line}; close it, or end its tag with `/>`");
                Err(Finding::error(self.place(name), message).hint(hint))
            }
            None => Err(Finding::error(self.place(name), format!("{found} ends here but was never opened"))),
        }
    }

    fn close(&mut self) {
        if let Some(Open { element: Some((index, _)), .. }) = self.open.pop() {
            self.tree.elements[index].end = self.tree.elements.len() as u32;
        }
    }

    fn plain_text(&mut self, raw: &'t str) -> Result<(), Finding> {
        if self.parent() != Some(Tag::NplNorms) && raw.trim_ascii_start().is_empty() {
            return Ok(());
        }
        self.check_references(raw);
        self.content(raw, raw)
    }

    /// Takes `text`, which the file spells `raw`.
    fn content(&mut self, text: &str, raw: &'t str) -> Result<(), Finding> {
        let offset = self.range(raw).start as usize;
        match self.open.last().map(|open| open.element) {
            Some(Some((index, Tag::NplNorms))) => {
                let contents = &mut self.tree.contents;
                if contents.last().is_none_or(|(last, _)| *last as usize != index) {
                    contents.push((index as u32, Content::default()));
                }
                if let Some((_, content)) = contents.last_mut() {
                    content.push(text, offset);
                }
            }
            _ if text.trim().is_empty() => {}
            Some(Some((_, tag))) => {
                let message = format!("text in `{}` is ignored", tag.name());
                let finding = Finding::warning(self.place(raw.trim()), message);
                self.findings.add(finding.hint("a comment is written `<!-- … -->`"));
            }
            Some(None) => {}
            None if self.tree.elements.is_empty() => {
                let message = "expected `<organisational-specification>`, found text";
                return Err(Finding::error(self.place(raw.trim()), message).hint("this is not MOISE XML"));
            }
            None => return Err(Finding::error(self.place(raw.trim()), "text comes after the specification")),
        }
        Ok(())
    }

    fn check_references(&mut self, raw: &'t str) {
        for (at, _) in raw.match_indices('&') {
            if escape::reference(&raw[at..]).is_none() {
                self.bad_reference(&raw[at..]);
            }
        }
    }

    fn bad_reference(&mut self, rest: &'t str) {
        let name =
            rest.bytes().skip(1).take_while(|&byte| byte.is_ascii_alphanumeric() || byte == b'#').count();
        let finding = match rest.get(..name + 2).filter(|reference| name > 0 && reference.ends_with(';')) {
            Some(reference) => {
                Finding::error(self.place(reference), format!("unknown entity {}", Quoted(reference))).hint(
                    "write the character itself; XML has only `&amp;`, `&lt;`, `&gt;`, `&quot;` and `&apos;`",
                )
            }
            None => {
                Finding::error(self.place(rest.get(..1).unwrap_or(rest)), "`&` cannot stand alone in XML")
                    .hint("write `&amp;`")
            }
        };
        self.findings.add(finding);
    }

    fn doctype(&self, raw: &'t str) -> Result<(), Finding> {
        let Some(at) = raw.to_ascii_uppercase().find("<!ENTITY") else { return Ok(()) };
        let place = self.place(&raw[at..at + "<!ENTITY".len()]);
        Err(Finding::error(place, "a DOCTYPE that declares entities is refused")
            .hint("write the text in place, or use `include-group-specification` for another file"))
    }

    fn finish(&self) -> Result<(), Finding> {
        match self.open.last() {
            Some(open) => {
                let message = format!("{} is never closed", Quoted(open.name));
                Err(Finding::error(self.place(open.name), message).hint("the file may have been cut short"))
            }
            None if self.tree.elements.is_empty() => {
                let message = "expected `<organisational-specification>`, but the file has no elements";
                Err(Finding::error(Place::new(self.file, 0, 0), message))
            }
            None => Ok(()),
        }
    }

    fn bad_attribute(&self, content: &str, error: &AttrError) -> Finding {
        let (at, message) = match *error {
            AttrError::ExpectedEq(at) => (at, "expected `=` after an attribute's name"),
            AttrError::ExpectedValue(at) => (at, "expected a value after `=`"),
            AttrError::UnquotedValue(at) => (at, "expected a value in straight quotes"),
            AttrError::ExpectedQuote(at, _) => (at, "expected a closing quote"),
            AttrError::Duplicated(at, _) => (at, "this attribute is given twice"),
        };
        let at = self.range(content).start as usize + at;
        Finding::error(Place::new(self.file, at, at + 1), message)
            .hint("attributes are written `name=\"value\"`; look for a missing quote or `>` before this")
    }

    fn malformed(&self, start: usize, error: &Error) -> Finding {
        let message = match error {
            Error::Syntax(SyntaxError::UnclosedComment) => {
                "this comment is never closed with `-->`".to_owned()
            }
            Error::Syntax(SyntaxError::UnclosedTag) => "this tag is never closed with `>`".to_owned(),
            Error::Syntax(
                SyntaxError::UnclosedSingleQuotedAttributeValue
                | SyntaxError::UnclosedDoubleQuotedAttributeValue,
            ) => "a quote in this tag is never closed".to_owned(),
            Error::Syntax(error) => format!("malformed XML: {error}"),
            other => format!("malformed XML: {other}"),
        };
        let hint = (self.parent() == Some(Tag::NplNorms)).then(|| CDATA_HINT.to_owned());
        Finding::error(Place::new(self.file, start, start + 1), message).maybe_hint(hint)
    }
}

/// The namespace that a start tag gives to `prefix`, or to names with none.
fn namespace_of<'t>(prefix: Option<&str>, content: &'t str, from: usize) -> Option<&'t str> {
    let declares = |name: &str| prefix.map_or(name == "xmlns", |_| name.strip_prefix("xmlns:") == prefix);
    let mut attributes = Attributes::new(content, from);
    match attributes.with_checks(false).map_while(Result::ok).find(|found| declares(found.key.0))?.value {
        Cow::Borrowed(namespace) => Some(namespace),
        Cow::Owned(_) => None,
    }
}
