//! The words of the operations that reorganise.

use std::io;

use guildhall_logic::Term;
use guildhall_translator::{Limits, Problems, Sources};

use super::{Argument, Words};
use crate::{Bounds, Continuity, Counted, Error, GoalId, MissionRoles, Source, Successor};

const UNLIMITED: &str = "unlimited";
const PERMIT: &str = "permit";
const OBLIGE: &str = "oblige";

impl Words<'_, '_> {
    fn number(&mut self, what: &str) -> Result<u32, Error> {
        let word = self.next()?;
        word.parse().map_err(|_| Error::invalid(format!("{what} from 0 to {}, not {word:?}", u32::MAX)))
    }

    fn accept(&mut self, keyword: &str) -> bool {
        self.rest.first() == Some(&keyword) && self.next().is_ok()
    }

    /// One id or more, up to the next keyword.
    fn list<T: Argument>(&mut self) -> Result<Vec<T>, Error> {
        let count = self.rest.iter().take_while(|word| ![PERMIT, OBLIGE].contains(word)).count();
        if count == 0 {
            return Err(self.misuse());
        }
        (0..count).map(|_| T::read(self)).collect()
    }
}

/// An id that is also a keyword is quoted.
fn write_list(ids: &[impl Argument], out: &mut Vec<String>) {
    for id in ids {
        id.write(out);
        if let Some(word) = out.last_mut().filter(|word| [PERMIT, OBLIGE].contains(&word.as_str())) {
            *word = Term::string(word.as_str()).to_string();
        }
    }
}

impl Argument for Bounds {
    fn read(words: &mut Words) -> Result<Self, Error> {
        let min = words.number("MIN is a whole number")?;
        let limited = !words.accept(UNLIMITED);
        let max = limited.then(|| words.number("MAX is `unlimited` or a whole number")).transpose()?;
        Ok(Self { min, max })
    }

    fn write(&self, out: &mut Vec<String>) {
        out.extend([
            self.min.to_string(),
            self.max.map_or_else(|| UNLIMITED.to_owned(), |max| max.to_string()),
        ]);
    }
}

impl Argument for Option<Bounds> {
    fn read(words: &mut Words) -> Result<Self, Error> {
        if words.rest.is_empty() { Ok(None) } else { Bounds::read(words).map(Some) }
    }

    fn write(&self, out: &mut Vec<String>) {
        self.iter().for_each(|bounds| bounds.write(out));
    }
}

impl Argument for Counted {
    fn read(words: &mut Words) -> Result<Self, Error> {
        match words.next()? {
            "role" => Argument::read(words).map(Self::Role),
            "subgroup" => Argument::read(words).map(Self::Subgroup),
            "mission" => Argument::read(words).map(Self::Mission),
            _ => Err(words.misuse()),
        }
    }

    fn write(&self, out: &mut Vec<String>) {
        let (noun, id) = self.parts();
        out.extend([noun.to_owned(), super::id_word(id.as_str())]);
    }
}

impl Argument for Vec<GoalId> {
    fn read(words: &mut Words) -> Result<Self, Error> {
        words.list()
    }

    fn write(&self, out: &mut Vec<String>) {
        write_list(self, out);
    }
}

impl Argument for MissionRoles {
    fn read(words: &mut Words) -> Result<Self, Error> {
        let mut roles = Self::default();
        loop {
            if words.accept(PERMIT) {
                roles.permitted.append(&mut words.list()?);
            } else if words.accept(OBLIGE) {
                roles.obliged.append(&mut words.list()?);
            } else {
                return Ok(roles);
            }
        }
    }

    fn write(&self, out: &mut Vec<String>) {
        for (keyword, roles) in [(PERMIT, &self.permitted), (OBLIGE, &self.obliged)] {
            out.extend((!roles.is_empty()).then(|| keyword.to_owned()));
            write_list(roles, out);
        }
    }
}

/// The file is the last word, so it may have any name.
impl Argument for Continuity {
    fn read(words: &mut Words) -> Result<Self, Error> {
        match words.rest.len() {
            1 => Ok(Self::Preserve),
            2 if words.accept("preserve") => Ok(Self::Preserve),
            2 if words.accept("revise") => Ok(Self::Revise),
            _ => Err(words.misuse()),
        }
    }

    fn write(&self, out: &mut Vec<String>) {
        out.push(self.as_str().to_owned());
    }
}

/// The first error, on one line, since it is shown as the fault of a step.
fn summary(problems: &Problems) -> String {
    let mut errors = problems.iter().filter(|problem| problem.is_error());
    let Some(first) = errors.next() else { return problems.to_string() };
    let place = if first.line == 0 { String::new() } else { format!(":{}:{}", first.line, first.column) };
    let hint = first.hint.as_ref().map(|hint| format!(" ({hint})")).unwrap_or_default();
    let others = match errors.count() {
        0 => String::new(),
        count => format!("; `guildhall check` shows {count} more"),
    };
    format!("{}{place}: {}{hint}{others}", first.file, first.message)
}

impl Argument for Successor {
    fn read(words: &mut Words) -> Result<Self, Error> {
        let (Source { name, text }, limits) = (Source::read(words)?, Limits::default());
        let folder = std::path::Path::new(&name).parent().unwrap_or("".as_ref());
        let sources = Sources::gather(&name, text, &limits, |path| {
            (words.read)(&folder.join(path).to_string_lossy())
                .map(String::into_bytes)
                .map_err(io::Error::other)
        });
        Self::read(sources, &limits).map_err(|problems| Error::invalid(summary(&problems)))
    }

    fn write(&self, out: &mut Vec<String>) {
        out.push(super::id_word(&self.sources().main.name));
    }
}
