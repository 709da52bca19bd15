//! Between the artifacts' types and the stored ones. The words here are part of the stored form, so
//! they stay as they are whatever the types come to be called.

use guildhall_artifact::{
    self as artifact, AgentId, ArgumentId, ArtifactId, Change, Deadline, Delta, Event, Fact, GoalId,
    Instance, Kind, Limit, MissionId, Modality, Outcome, ReportId, RoleId, TypeId, Writers,
};
use guildhall_logic::{Symbol, Term, parse_stored};
use guildhall_store::{self as store, ArtifactImage, Cause, PackedEntry, Packer, Words};

use crate::entry::Identity;
use crate::{Cursor, Entry, Error};

type Input<'a> = std::slice::Iter<'a, String>;

/// Something that is stored as a few words.
trait Stored: Sized {
    fn write(&self, out: &mut Words<'_>);
    fn read(words: &mut Input<'_>) -> Option<Self>;
}

macro_rules! as_text {
    ($write:expr; $($type:ty),*) => {$(
        impl Stored for $type {
            fn write(&self, out: &mut Words<'_>) {
                let write: fn(&Self, &mut Words<'_>) = $write;
                write(self, out);
            }

            fn read(words: &mut Input<'_>) -> Option<Self> {
                words.next()?.parse().ok()
            }
        }
    )*};
}

as_text!(|number, out| out.print(number); u64, i64);
as_text!(|id, out| out.push(id.as_str()); AgentId, ArgumentId, ArtifactId, GoalId, MissionId, ReportId, RoleId, TypeId);

impl Stored for Symbol {
    fn write(&self, out: &mut Words<'_>) {
        out.push(self.as_str());
    }

    fn read(words: &mut Input<'_>) -> Option<Self> {
        words.next().map(|word| Symbol::new(word))
    }
}

impl Stored for Term {
    fn write(&self, out: &mut Words<'_>) {
        out.print(self);
    }

    fn read(words: &mut Input<'_>) -> Option<Self> {
        parse_stored(words.next()?).ok()
    }
}

/// A list or an option takes all the remaining words, so it comes last.
impl<T: Stored> Stored for Vec<T> {
    fn write(&self, out: &mut Words<'_>) {
        self.iter().for_each(|item| item.write(out));
    }

    fn read(words: &mut Input<'_>) -> Option<Self> {
        std::iter::from_fn(|| (words.len() > 0).then(|| T::read(words))).collect()
    }
}

impl<T: Stored> Stored for Option<T> {
    fn write(&self, out: &mut Words<'_>) {
        self.iter().for_each(|item| item.write(out));
    }

    fn read(words: &mut Input<'_>) -> Option<Self> {
        if words.len() == 0 { Some(None) } else { T::read(words).map(Some) }
    }
}

impl Stored for Instance {
    fn write(&self, out: &mut Words<'_>) {
        self.id.write(out);
        self.norm.write(out);
        self.modality.write(out);
        [&self.agent, &self.maintenance, &self.aim].into_iter().for_each(|term| term.write(out));
        self.deadline.write(out);
    }

    fn read(words: &mut Input<'_>) -> Option<Self> {
        let (id, norm, modality) = (Stored::read(words)?, Stored::read(words)?, Stored::read(words)?);
        let terms = [Stored::read(words)?, Stored::read(words)?, Stored::read(words)?];
        Some(Self::new(id, norm, modality, terms, Stored::read(words)?))
    }
}

/// A variant is its word, and then its fields in the order given.
macro_rules! variants {
    ($type:ty { $($word:literal => $variant:ident $(($($item:ident),*))? $({ $($field:ident),* })?,)* }) => {
        impl Stored for $type {
            fn write(&self, out: &mut Words<'_>) {
                match self {
                    $(Self::$variant $(($($item),*))? $({ $($field),* })? => {
                        out.push($word);
                        $($($item.write(out);)*)?
                        $($($field.write(out);)*)?
                    })*
                    #[allow(unreachable_patterns, reason = "only some of the types may grow")]
                    other => {
                        debug_assert!(false, "{other:?} has no stored form");
                        out.push("unknown");
                    }
                }
            }

            fn read(words: &mut Input<'_>) -> Option<Self> {
                match words.next()?.as_str() {
                    $($word => {
                        $($(let $item = Stored::read(words)?;)*)?
                        $($(let $field = Stored::read(words)?;)*)?
                        Some(Self::$variant $(($($item),*))? $({ $($field),* })?)
                    })*
                    _ => None,
                }
            }
        }
    };
}

variants!(Event {
    "created" => Created { kind, owner, type_id },
    "destroyed" => Destroyed,
    "owner" => OwnerChanged(owner),
    "writers" => WritersChanged(writers),
    "program" => ProgramChanged,
    "+" => FactAdded(fact),
    "-" => FactRemoved(fact),
    "started" => InstanceStarted(instance),
    "ended" => InstanceEnded(instance, outcome),
    "sanction" => Sanction { agent, what },
    "violation" => Violation { norm, reason },
});

variants!(Fact {
    "play" => Play { agent, role, group },
    "subgroup" => Subgroup { child, parent },
    "responsible" => Responsible { group, scheme },
    "well_formed" => WellFormed { artifact },
    "committed" => Committed { agent, mission, scheme },
    "done" => Done { scheme, goal, agent },
    "enabled" => Enabled { scheme, goal },
    "satisfied" => Satisfied { scheme, goal },
    "failed" => Failed { scheme, goal },
    "released" => Released { scheme, goal },
    "argument" => Argument { scheme, goal, name, value },
    "raised" => Raised { scheme, report, agent, arguments },
    "account" => Account { scheme, report, agent, arguments },
    "violation" => Violation { artifact, constraint },
    "sanction" => Sanction { agent, what },
    "norm_instance" => NormInstance { modality, label, aim, deadline },
    "fact" => Added(term),
});

variants!(Kind { "group" => Group, "scheme" => Scheme, "norms" => Norms, "institution" => Institution, "scene" => Scene, });
variants!(Writers { "anyone" => Anyone, "only" => Only(agents), });
variants!(Modality { "obligation" => Obligation, "permission" => Permission, "prohibition" => Prohibition, });
variants!(Outcome { "fulfilled" => Fulfilled, "unfulfilled" => Unfulfilled, "inactive" => Inactive, });
variants!(Deadline { "at" => At(time), "when" => When(formula), "never" => Never, });

const LIMITS: [(&str, Limit); 6] = [
    ("steps", Limit::Steps),
    ("facts", Limit::Facts),
    ("term_size", Limit::TermSize),
    ("artifacts", Limit::Artifacts),
    ("program_size", Limit::ProgramSize),
    ("ticks", Limit::Ticks),
];

fn texts(terms: &[Term]) -> Vec<String> {
    terms.iter().map(Term::to_string).collect()
}

/// Adds a change, and gives the size of all that has been packed.
pub(crate) fn pack_change(packer: &mut Packer, change: &Change) -> usize {
    packer.change(change.artifact.as_str(), |words| change.event.write(words));
    packer.size()
}

pub(crate) fn delta(delta: &Delta) -> store::Delta {
    let Delta { artifact, destroyed, removed, added } = delta;
    store::Delta {
        artifact: artifact.to_string(),
        destroyed: *destroyed,
        removed: texts(removed),
        added: texts(added),
    }
}

pub(crate) fn image(id: &ArtifactId, facts: &[Term]) -> ArtifactImage {
    ArtifactImage { id: id.to_string(), facts: texts(facts) }
}

pub(crate) fn read_image(image: &ArtifactImage) -> Result<(ArtifactId, Vec<Term>), String> {
    let fact = |(index, text): (usize, &String)| {
        parse_stored(text).map_err(|e| format!("fact {}: {}", index + 1, e.message))
    };
    let facts = image.facts.iter().enumerate().map(fact).collect::<Result<_, _>>()?;
    Ok((ArtifactId::new(&image.id).map_err(|e| e.to_string())?, facts))
}

/// Prints imported facts the way this version does, since later deltas will name them by their text.
pub(crate) fn normalise(stored: &mut ArtifactImage) -> Result<(), Error> {
    let (id, facts) =
        read_image(stored).map_err(|e| Error::damaged(format!("artifact {:?}", stored.id), e))?;
    *stored = image(&id, &facts);
    Ok(())
}

pub(crate) fn pack(entry: &Entry, fingerprint: u64) -> PackedEntry {
    let cause = Cause {
        time: entry.time,
        agent: entry.agent.as_ref().map(|agent| agent.as_str().to_owned()).unwrap_or_default(),
        operation: entry.operation.clone(),
        artifact: entry.artifact.as_ref().map(|id| id.as_str().to_owned()).unwrap_or_default(),
        request_id: entry.request_id.clone().unwrap_or_default(),
        fingerprint,
    };
    let mut packer = Packer::new(&cause);
    for change in &entry.changes {
        pack_change(&mut packer, change);
    }
    for error in &entry.errors {
        let reached =
            |known| matches!(error, artifact::Error::LimitExceeded { limit, .. } if *limit == known);
        let limit = LIMITS.iter().find(|(_, known)| reached(*known)).map_or("", |(word, _)| word);
        packer.error(&store::Fault { limit: limit.to_owned(), message: error.to_string() });
    }
    packer.finish()
}

pub(crate) fn unpack(packed: &PackedEntry, cursor: Cursor) -> Result<Entry, Error> {
    let store::Entry { cause, changes, errors } = packed.unpack()?;
    let damaged =
        |problem: String| Error::damaged(format!("the history entry {:?}", cause.operation), problem);
    let change = |stored: store::Change| {
        let read =
            || Some(Change::new(stored.artifact.parse().ok()?, Event::read(&mut stored.words.iter())?));
        read().ok_or_else(|| damaged(format!("{:?} is not a change", stored.words)))
    };
    let error = |store::Fault { limit, message }| match LIMITS.iter().find(|(word, _)| *word == limit) {
        Some(&(_, limit)) => artifact::Error::LimitExceeded { limit, message },
        None => artifact::Error::invalid(message),
    };
    fn optional<T: std::str::FromStr>(text: &str) -> Result<Option<T>, T::Err> {
        (!text.is_empty()).then(|| text.parse()).transpose()
    }
    let bad_id = |error: artifact::Error| damaged(error.to_string());
    Ok(Entry {
        cursor,
        time: cause.time,
        agent: optional(&cause.agent).map_err(bad_id)?,
        artifact: optional(&cause.artifact).map_err(bad_id)?,
        changes: changes.into_iter().map(change).collect::<Result<_, _>>()?,
        errors: errors.into_iter().map(error).collect(),
        request_id: Some(cause.request_id).filter(|id| !id.is_empty()),
        operation: cause.operation,
    })
}

pub(crate) fn validate(packed: &PackedEntry) -> Result<(), Error> {
    unpack(packed, Cursor { incarnation: 0, sequence: 0, part: 0 }).map(drop)
}

pub(crate) fn identity(cause: &Cause) -> Result<Option<Identity>, artifact::Error> {
    if cause.request_id.is_empty() {
        return Ok(None);
    }
    Ok(Some(Identity {
        key: (cause.agent.parse()?, cause.request_id.as_str().into()),
        fingerprint: cause.fingerprint,
    }))
}
