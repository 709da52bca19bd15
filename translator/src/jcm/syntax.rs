//! What a project file says about organisations, with places, before it is checked.

use foldhash::HashMap;

use crate::findings::Place;

#[derive(Clone)]
pub(super) struct Word {
    pub(super) text: String,
    pub(super) place: Place,
}

#[derive(Default)]
pub(super) struct Project {
    pub(super) uses: Vec<Word>,
    pub(super) organisations: Vec<Organisation>,
    pub(super) agents: Vec<Agent>,
}

impl Project {
    /// One project, in which a later block for an organisation adds to the first.
    pub(super) fn merged(projects: impl Iterator<Item = Self>) -> Self {
        let (mut merged, mut positions) = (Self::default(), HashMap::default());
        for project in projects {
            merged.agents.extend(project.agents);
            for block in project.organisations {
                let position = *positions.entry(block.id.text.clone()).or_insert(merged.organisations.len());
                match merged.organisations.get_mut(position) {
                    Some(first) => {
                        let offset = first.groups.len();
                        let moved =
                            |group: Group| Group { parent: group.parent.map(|at| at + offset), ..group };
                        first.file = block.file.or(first.file.take());
                        first.groups.extend(block.groups.into_iter().map(moved));
                        first.schemes.extend(block.schemes);
                    }
                    None => merged.organisations.push(block),
                }
            }
        }
        merged
    }
}

pub(super) struct Organisation {
    pub(super) id: Word,
    pub(super) file: Option<Word>,
    pub(super) groups: Vec<Group>,
    pub(super) schemes: Vec<Artifact>,
}

impl Organisation {
    pub(super) fn file_name(&self) -> String {
        self.file.as_ref().map_or_else(|| format!("{}.xml", self.id.text), |file| file.text.clone())
    }
}

/// What groups and schemes have in common.
pub(super) struct Artifact {
    pub(super) id: Word,
    pub(super) kind: Word,
    pub(super) owner: Option<Word>,
}

pub(super) struct Group {
    pub(super) artifact: Artifact,
    /// The position of the group it is nested in.
    pub(super) parent: Option<usize>,
    pub(super) responsible_for: Vec<Word>,
    /// Each agent and its role.
    pub(super) players: Vec<(Word, Word)>,
}

pub(super) struct Agent {
    pub(super) name: Word,
    /// A number, or names.
    pub(super) instances: Vec<Word>,
    /// Each role and its group.
    pub(super) roles: Vec<(Word, Word)>,
}
