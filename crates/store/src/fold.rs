//! Adds records up. Snapshots and recovery both go through here, so they cannot disagree.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use crate::{Action, ArtifactImage, Commit, Delta, File, Header, Image, PackedEntry, Position, Record};

/// The net effect of a run of records, by organisation.
#[derive(Debug, Default, Clone)]
pub(crate) struct Fold(pub(crate) BTreeMap<String, Edit>);

/// The net effect of a run of records on one organisation.
#[derive(Debug, Default, Clone)]
pub(crate) struct Edit {
    /// Nothing stored earlier under this id counts any more.
    pub(crate) erases: bool,
    /// The organisation was created, and not deleted afterwards.
    pub(crate) header: Option<Header>,
    /// The specification of the latest reorganisation, which replaces the header's.
    pub(crate) files: Option<Vec<File>>,
    pub(crate) position: Position,
    pub(crate) artifacts: BTreeMap<String, ArtifactEdit>,
    /// New entries; the last has the sequence number of `position`.
    pub(crate) history: Vec<PackedEntry>,
}

/// The net effect of a run of deltas on one artifact.
#[derive(Debug, Default, Clone)]
pub(crate) struct ArtifactEdit {
    erases: bool,
    destroyed: bool,
    removed: HashSet<String>,
    /// Each with its rank in the order of addition.
    added: HashMap<String, usize>,
    additions: usize,
}

impl Fold {
    pub(crate) fn add(&mut self, record: Record) {
        let edit = self.0.entry(record.organisation).or_default();
        match record.action {
            Some(Action::Create(image)) => *edit = Edit::creating(*image),
            Some(Action::Commit(commit)) => edit.add(commit),
            Some(Action::Delete(())) => *edit = Edit { erases: true, ..Edit::default() },
            None => {}
        }
    }
}

impl Edit {
    fn creating(image: Image) -> Self {
        let artifacts = image.artifacts.into_iter().map(|ArtifactImage { id, facts }| {
            let mut edit = ArtifactEdit::default();
            edit.add(Delta { added: facts, ..Delta::default() });
            (id, edit)
        });
        Self {
            erases: true,
            header: Some(image.header),
            files: None,
            position: image.position,
            artifacts: artifacts.collect(),
            history: image.history,
        }
    }

    fn add(&mut self, commit: Commit) {
        self.position = commit.position;
        self.history.push(commit.entry);
        if !commit.files.is_empty() {
            self.files = Some(commit.files);
        }
        for mut delta in commit.deltas {
            self.artifacts.entry(std::mem::take(&mut delta.artifact)).or_default().add(delta);
        }
    }

    pub(crate) fn deletes(&self) -> bool {
        self.erases && self.header.is_none()
    }

    /// What becomes of `earlier`; nothing if the organisation does not exist afterwards.
    pub(crate) fn apply(self, earlier: Option<Image>) -> Option<Image> {
        let mut image =
            if self.erases { Image { header: self.header?, ..Image::default() } } else { earlier? };
        let mut artifacts: BTreeMap<_, _> = image.artifacts.into_iter().map(|a| (a.id, a.facts)).collect();
        for (id, edit) in self.artifacts {
            if let Some(facts) = edit.apply(artifacts.remove(&id).unwrap_or_default()) {
                artifacts.insert(id, facts);
            }
        }
        image.artifacts = artifacts.into_iter().map(|(id, facts)| ArtifactImage { id, facts }).collect();
        if let Some(files) = self.files {
            image.header.files = files;
        }
        image.position = self.position;
        image.history.extend(self.history);
        image.trim();
        Some(image)
    }
}

impl ArtifactEdit {
    fn add(&mut self, delta: Delta) {
        if delta.destroyed {
            *self = Self { erases: true, ..Self::default() };
        }
        self.destroyed = delta.destroyed;
        for fact in delta.removed {
            // A fact added in this run was absent before it, or is among the removed already.
            if self.added.remove(&fact).is_none() {
                self.removed.insert(fact);
            }
        }
        for fact in delta.added {
            self.added.insert(fact, self.additions);
            self.additions += 1;
        }
    }

    pub(crate) fn reads_earlier_facts(&self) -> bool {
        !self.erases
    }

    /// What becomes of the facts; nothing if the artifact was destroyed.
    pub(crate) fn apply(self, mut facts: Vec<String>) -> Option<Vec<String>> {
        if self.destroyed {
            return None;
        }
        facts.retain(|fact| !self.erases && !self.removed.contains(fact));
        let mut added: Vec<_> = self.added.into_iter().collect();
        added.sort_unstable_by_key(|&(_, rank)| rank);
        facts.extend(added.into_iter().map(|(fact, _)| fact));
        Some(facts)
    }
}
