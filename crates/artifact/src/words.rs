//! Commands as the words of a scenario step: `AGENT OPERATION ARTIFACT ARGUMENT… [for AGENT]`.

mod reorganisation;

use std::{fmt, str::FromStr};

use guildhall_logic::{Term, parse_term};

use crate::{Command, Entity, Error, Operation, Source, Writers};

/// The words after the artifact, and the means to fetch a program that one of them names.
struct Words<'a, 'r> {
    rest: &'a [&'a str],
    name: &'a str,
    usage: &'static str,
    read: &'r mut dyn FnMut(&str) -> Result<String, String>,
}

impl<'a> Words<'a, '_> {
    fn misuse(&self) -> Error {
        Error::invalid(format!("write this as `AGENT {} {}`", self.name, self.usage))
    }

    fn next(&mut self) -> Result<&'a str, Error> {
        let (word, rest) = self.rest.split_first().ok_or_else(|| self.misuse())?;
        self.rest = rest;
        Ok(word)
    }

    fn all<T: Argument>(&mut self) -> Result<Vec<T>, Error> {
        (0..self.rest.len()).map(|_| T::read(self)).collect()
    }
}

/// A field of an operation, as zero or more words.
trait Argument: Sized {
    fn read(words: &mut Words) -> Result<Self, Error>;
    fn write(&self, out: &mut Vec<String>);
}

/// An id is written as it is, or quoted like an atom or a string.
fn id<T: FromStr<Err = Error>>(word: &str) -> Result<T, Error> {
    if !word.starts_with(['\'', '"']) {
        return word.parse();
    }
    match term(word)? {
        Term::Atom(name) | Term::String(name) => name.as_str().parse(),
        _ => Err(Error::invalid(format!("{word:?} is not a name"))),
    }
}

fn id_word(text: &str) -> String {
    let plain = text != "for" && text.chars().all(|c| c.is_alphanumeric() || "_-.@:/\\".contains(c));
    if plain { text.to_owned() } else { Term::string(text).to_string() }
}

fn term(word: &str) -> Result<Term, Error> {
    parse_term(word).map_err(|fault| {
        let shown: String = word.chars().take(60).collect();
        Error::invalid(format!("{shown:?} is not a term: {}", fault.message))
    })
}

macro_rules! id_arguments {
    ($($id:ident)*) => {$(
        impl Argument for crate::$id {
            fn read(words: &mut Words) -> Result<Self, Error> {
                id(words.next()?)
            }

            fn write(&self, out: &mut Vec<String>) {
                out.push(id_word(self.as_str()));
            }
        }
    )*};
}

id_arguments!(AgentId ArtifactId TypeId RoleId MissionId GoalId ArgumentId ReportId);

impl Argument for Term {
    fn read(words: &mut Words) -> Result<Self, Error> {
        term(words.next()?)
    }

    fn write(&self, out: &mut Vec<String>) {
        let word = self.to_string();
        // Brackets keep `not p` in one word, and the atom `for` from reading as the keyword.
        let loose = word == "for" || (word.contains(' ') && matches!(self, Term::Compound(_)));
        out.push(if loose { format!("({word})") } else { word });
    }
}

impl Argument for Option<Term> {
    fn read(words: &mut Words) -> Result<Self, Error> {
        if words.rest.is_empty() { Ok(None) } else { Term::read(words).map(Some) }
    }

    fn write(&self, out: &mut Vec<String>) {
        self.iter().for_each(|term| term.write(out));
    }
}

impl Argument for Vec<Term> {
    fn read(words: &mut Words) -> Result<Self, Error> {
        words.all()
    }

    fn write(&self, out: &mut Vec<String>) {
        self.iter().for_each(|term| term.write(out));
    }
}

impl Argument for Source {
    fn read(words: &mut Words) -> Result<Self, Error> {
        let word = words.next()?;
        let name = match word.starts_with(['\'', '"']).then(|| term(word)).transpose()? {
            Some(Term::Atom(name) | Term::String(name)) => name.as_str().to_owned(),
            _ => word.to_owned(),
        };
        let text = (words.read)(&name).map_err(Error::invalid)?;
        Ok(Self { name, text })
    }

    fn write(&self, out: &mut Vec<String>) {
        out.push(id_word(&self.name));
    }
}

impl Argument for Writers {
    fn read(words: &mut Words) -> Result<Self, Error> {
        match words.next()? {
            "anyone" => Ok(Self::Anyone),
            "only" => words.all().map(Self::Only),
            _ => Err(words.misuse()),
        }
    }

    fn write(&self, out: &mut Vec<String>) {
        match self {
            Self::Anyone => out.push("anyone".to_owned()),
            Self::Only(agents) => {
                out.push("only".to_owned());
                agents.iter().for_each(|agent| agent.write(out));
            }
        }
    }
}

/// The only flag is `force`.
impl Argument for bool {
    fn read(words: &mut Words) -> Result<Self, Error> {
        if words.rest.first() == Some(&"force") { words.next().map(|_| true) } else { Ok(false) }
    }

    fn write(&self, out: &mut Vec<String>) {
        out.extend(self.then(|| "force".to_owned()));
    }
}

macro_rules! operations {
    ($($name:literal $usage:literal => $variant:ident { $($field:ident),* })*) => {
        impl Operation {
            /// Each operation's name in scenarios, with the words that follow it.
            #[doc(hidden)]
            pub const USAGE: &[(&str, &str)] = &[$(($name, $usage)),*];

            /// The operation's name in scenarios, such as `adopt-role`.
            pub fn name(&self) -> &'static str {
                match self {
                    $(Self::$variant { .. } => $name,)*
                }
            }

            fn read(words: &mut Words) -> Result<Self, Error> {
                match words.name {
                    $($name => Ok(Self::$variant { $($field: Argument::read(words)?),* }),)*
                    _ => Err(words.misuse()),
                }
            }

            fn write(&self, out: &mut Vec<String>) {
                match self {
                    $(Self::$variant { $($field),* } => { $($field.write(out);)* })*
                }
            }
        }
    };
}

operations! {
    "adopt-role" "GROUP ROLE" => AdoptRole { role }
    "leave-role" "GROUP ROLE" => LeaveRole { role }
    "commit-mission" "SCHEME MISSION" => CommitMission { mission }
    "leave-mission" "SCHEME MISSION" => LeaveMission { mission }
    "goal-achieved" "SCHEME GOAL" => GoalAchieved { goal }
    "goal-failed" "SCHEME GOAL" => GoalFailed { goal }
    "goal-released" "SCHEME GOAL" => GoalReleased { goal }
    "goal-satisfied" "SCHEME GOAL" => GoalSatisfied { goal }
    "set-argument" "SCHEME GOAL NAME VALUE" => SetArgument { goal, name, value }
    "reset-goal" "SCHEME GOAL" => ResetGoal { goal }
    "raise-exception" "SCHEME REPORT [TERM…]" => RaiseException { report, arguments }
    "give-account" "SCHEME REPORT [TERM…]" => GiveAccount { report, arguments }
    "create-group" "ID TYPE" => CreateGroup { group_type }
    "create-scheme" "ID TYPE" => CreateScheme { scheme_type }
    "create-norms" "ID FILE [SCOPE]" => CreateNorms { source, scope }
    "load-norms" "NORMS FILE [SCOPE]" => LoadNorms { source, scope }
    "add-fact" "ARTIFACT FACT" => AddFact { fact }
    "remove-fact" "ARTIFACT FACT" => RemoveFact { fact }
    "set-writers" "NORMS (anyone | only [AGENT…])" => SetWriters { writers }
    "create-institution" "ID FILE" => CreateInstitution { source }
    "perform" "INSTITUTION ACTION" => Perform { action }
    "create-scene" "ID FILE" => CreateScene { source }
    "utter" "SCENE ILLOCUTION" => Utter { illocution }
    "close-round" "SCENE" => CloseRound {}
    "discard-round" "SCENE" => DiscardRound {}
    "set-parent-group" "GROUP PARENT" => SetParentGroup { parent }
    "add-scheme" "GROUP SCHEME" => AddScheme { scheme }
    "remove-scheme" "GROUP SCHEME" => RemoveScheme { scheme }
    "add-scheme-when-formed" "GROUP SCHEME" => AddSchemeWhenFormed { scheme }
    "set-cardinality" "ARTIFACT (role | subgroup | mission) ID MIN MAX" => SetCardinality { counted, bounds }
    "add-role" "GROUP ROLE [MIN MAX]" => AddRole { role, bounds }
    "add-mission" "SCHEME MISSION GOAL… [permit ROLE…] [oblige ROLE…]" => AddMission { mission, goals, roles }
    "reorganise" "[preserve | revise] FILE" => Reorganise { continuity, successor }
    "set-owner" "ARTIFACT AGENT" => SetOwner { owner }
    "destroy" "ARTIFACT" => Destroy {}
    "leave-organisation" "[force]" => LeaveOrganisation { force }
}

impl Command {
    /// Reads `AGENT OPERATION ARTIFACT ARGUMENT… [for AGENT]`, already split into words.
    ///
    /// `read` fetches the text of a program that the step names, or says why it cannot.
    pub fn from_words(
        words: &[&str],
        mut read: impl FnMut(&str) -> Result<String, String>,
    ) -> Result<Self, Error> {
        let [agent, name, rest @ ..] = words else {
            return Err(Error::invalid("write a step as `AGENT OPERATION ARTIFACT ARGUMENT…`"));
        };
        let Some((_, usage)) = Operation::USAGE.iter().find(|(known, _)| known == name) else {
            return Err(Error::not_found(Entity::Operation, name, Operation::USAGE.iter().map(|op| op.0)));
        };
        let required = usage.split(' ').take_while(|word| !word.starts_with(['[', '('])).count();
        let (rest, acting_for) = match rest {
            [rest @ .., "for", other] if rest.len() >= required => (rest, Some(id(other)?)),
            _ => (rest, None),
        };
        let mut words = Words { rest, name, usage, read: &mut read };
        let artifact = if required == 0 { None } else { Some(Argument::read(&mut words)?) };
        let operation = Operation::read(&mut words)?;
        if !words.rest.is_empty() {
            return Err(words.misuse());
        }
        Ok(Self { agent: id(agent)?, artifact, operation, acting_for })
    }

    /// The words that [`Command::from_words`] reads back. A program appears by its name.
    pub fn to_words(&self) -> Vec<String> {
        let mut out = vec![id_word(self.agent.as_str()), self.operation.name().to_owned()];
        self.artifact.iter().for_each(|artifact| artifact.write(&mut out));
        self.operation.write(&mut out);
        if let Some(other) = &self.acting_for {
            out.push("for".to_owned());
            other.write(&mut out);
        }
        out
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.to_words().join(" "))
    }
}
