//! Builds specifications, and runs scripts against them.

use std::sync::Arc;

use guildhall_artifact::{Artifact, Blueprint, Change, Command, Error, Event, Organisation};
use guildhall_logic::parse_duration;
use guildhall_translator::Sources;

/// An organisation that uses most of the language.
pub(crate) const KITCHEN: &str = include_str!("kitchen.xml");

pub(crate) fn blueprint(xml: &str) -> Blueprint {
    let sources = Sources::new("test.xml", xml.as_bytes().to_vec());
    let loaded = guildhall_translator::read(&sources, &Default::default());
    Blueprint::new(Arc::new(loaded.unwrap_or_else(|problems| panic!("{problems}")).value))
}

/// A specification from the contents of its root group `team`, its scheme `job` and its normative section.
pub(crate) fn specification(team: &str, job: &str, normative: &str) -> String {
    format!(
        r#"<organisational-specification id="test">
          <structural-specification>
            <group-specification id="team">{team}</group-specification>
          </structural-specification>
          <functional-specification><scheme id="job">{job}</scheme></functional-specification>
          <normative-specification>{normative}</normative-specification>
        </organisational-specification>"#
    )
}

pub(crate) fn property(id: &str, value: &str) -> String {
    format!(r#"<properties><property id="{id}" value="{value}"/></properties>"#)
}

pub(crate) fn command(step: &str, files: &[(&str, &str)]) -> Result<Command, Error> {
    let read = |name: &str| Ok(files.iter().find(|file| file.0 == name).unwrap().1.to_owned());
    Command::from_words(&step.split(' ').collect::<Vec<_>>(), read)
}

pub(crate) struct Run {
    pub(crate) organisation: Organisation,
    pub(crate) files: Vec<(&'static str, &'static str)>,
}

impl Run {
    pub(crate) fn new(xml: &str) -> Self {
        Self::of(blueprint(xml))
    }

    pub(crate) fn of(blueprint: Blueprint) -> Self {
        Self {
            organisation: Organisation::new(Arc::new(blueprint), "admin".parse().unwrap()),
            files: Vec::new(),
        }
    }

    /// With a group `g` of type `team` that is responsible for a scheme `s` of type `job`.
    pub(crate) fn staffed(xml: &str, players: &[(&str, &str)]) -> Self {
        let mut run = Self::new(xml);
        run.script("admin create-group g team \n admin create-scheme s job");
        for (agent, role) in players {
            run.script(&format!("{agent} adopt-role g {role}"));
        }
        run.script("admin add-scheme g s");
        run
    }

    pub(crate) fn artifact(&self, id: &str) -> &Artifact {
        self.organisation.artifact(&id.parse().unwrap()).unwrap()
    }

    pub(crate) fn step(&mut self, step: &str) -> Result<Vec<Change>, Error> {
        let Some(duration) = step.strip_prefix("advance ") else {
            return self.organisation.execute(&command(step, &self.files)?);
        };
        let advance = self.organisation.advance(parse_duration(duration).unwrap());
        advance.errors.into_iter().next().map_or(Ok(advance.changes), Err)
    }

    /// Runs steps, each followed by what it must do. `+ …` and `- …` are among its changes, no change
    /// contains the text after `~`, `=` is no change at all, and `! …` begins the reason why it fails.
    #[track_caller]
    pub(crate) fn script(&mut self, script: &str) -> &mut Self {
        let mut lines = script.lines().map(str::trim).filter(|line| !line.is_empty()).peekable();
        while let Some(step) = lines.next() {
            let got = match self.step(step) {
                Ok(changes) => changes.iter().filter_map(line).collect(),
                Err(error) => vec![format!("! {}", error.reason())],
            };
            let mut failure = got.iter().find(|line| line.starts_with('!'));
            while let Some(wanted) = lines.next_if(|line| line.starts_with(['+', '-', '~', '=', '!'])) {
                let met = match wanted.split_at(1) {
                    ("=", _) => got.is_empty(),
                    ("~", text) => !got.iter().any(|line| line.contains(text.trim())),
                    ("!", _) => failure.take().is_some_and(|line| line.starts_with(wanted)),
                    _ => got.iter().any(|line| line == wanted),
                };
                assert!(met, "`{step}`: wanted `{wanted}`, got {got:#?}");
            }
            assert_eq!(failure, None, "`{step}`");
        }
        self
    }
}

fn line(change: &Change) -> Option<String> {
    match &change.event {
        Event::FactAdded(fact) => Some(format!("+ {fact}")),
        Event::FactRemoved(fact) => Some(format!("- {fact}")),
        Event::InstanceStarted(instance) => Some(format!("+ {}", instance.to_term())),
        Event::InstanceEnded(instance, outcome) => Some(format!("- {} {outcome}", instance.to_term())),
        Event::Violation { reason, .. } => Some(format!("+ notice {reason}")),
        _ => None,
    }
}
