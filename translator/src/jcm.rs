//! Reads the organisations of a JaCaMo project file, and skips the rest of it.

mod lexer;
mod parser;
mod resolve;
mod syntax;

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use serde::Serialize;

use crate::check::read_within;
use crate::decode::decode_file;
use crate::findings::{Finding, Findings, Quoted};
use crate::model::{GroupType, RoleId, SchemeType, Specification};
use crate::problem::{Loaded, Problems};
use crate::read::{Origins, read_and};
use crate::sources::{Limits, Sources, normalise};

/// An organisation of a project, with its specification.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deployment {
    /// What the project sets up in it.
    pub organisation: Organisation,
    /// Its XML file and those that includes.
    pub sources: Sources,
    /// What they say. It has the type of every group and scheme, and the role of every player.
    pub specification: Specification,
}

/// An `organisation` block.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Organisation {
    /// Its id.
    pub id: String,
    /// Its XML file as written, or else its id followed by `.xml`.
    pub file: String,
    /// Its groups, each after its parent.
    pub groups: Vec<Group>,
    /// Its schemes.
    pub schemes: Vec<Scheme>,
}

/// A group to create.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// Its id.
    pub id: String,
    /// Its type.
    pub kind: GroupType,
    /// The id of the group it is nested in.
    pub parent: Option<String>,
    /// The agent that owns it.
    pub owner: Option<String>,
    /// The ids of the schemes it is responsible for, once it is well formed.
    pub responsible_for: Vec<String>,
    /// Its `players`, then the agents whose `roles` name it. An agent with `instances` stands for them all.
    pub players: Vec<Player>,
}

/// An agent and a role it adopts.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub struct Player {
    /// The agent.
    pub agent: String,
    /// The role.
    pub role: RoleId,
}

/// A scheme to create.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Scheme {
    /// Its id.
    pub id: String,
    /// Its type.
    pub kind: SchemeType,
    /// The agent that owns it.
    pub owner: Option<String>,
}

/// Reads the project at `path`, the projects it `uses`, and the specification of each organisation.
///
/// `read` supplies every file. An XML file is looked for beside its project, then under `src/org/` there.
///
/// # Errors
///
/// The problems of all those files, if any of them is an error.
pub fn load(
    path: &Path,
    limits: &Limits,
    mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Result<Loaded<Vec<Deployment>>, Problems> {
    load_and(path, limits, &mut read, |_, _, _| {})
}

type Inspect = fn(&Specification, &Origins<'_>, &mut Findings);

/// As [`load`], letting `inspect` add findings about each specification.
pub(crate) fn load_and(
    path: &Path,
    limits: &Limits,
    read: &mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
    inspect: Inspect,
) -> Result<Loaded<Vec<Deployment>>, Problems> {
    let (findings, elsewhere) = (Findings::default(), Problems::default());
    let mut loader =
        Loader { limits, read, inspect, files: Vec::new(), findings, elsewhere, seen: BTreeSet::new() };
    let project = loader.projects(path)?;
    let deployments = (!loader.findings.has_errors()).then(|| loader.deployments(&project));
    let texts: Vec<_> = loader.files.iter().map(|file| (&*file.name, &*file.text)).collect();
    let mut problems = loader.findings.locate(&texts);
    problems.extend(loader.elsewhere);
    problems.with(deployments)
}

struct File {
    path: PathBuf,
    name: String,
    text: String,
}

struct Loader<'a> {
    limits: &'a Limits,
    read: &'a mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
    inspect: Inspect,
    /// The project files, in the order that places number them.
    files: Vec<File>,
    findings: Findings,
    /// The problems of the XML files.
    elsewhere: Problems,
    /// The files whose problems are reported already.
    seen: BTreeSet<String>,
}

impl Loader<'_> {
    /// The project at `path`, merged with those it uses.
    fn projects(&mut self, path: &Path) -> Result<syntax::Project, Problems> {
        let bytes = read_within(path, self.limits, self.read)?;
        let mut size = bytes.len();
        self.seen.insert(normalise(&path.to_string_lossy()));
        let mut projects = vec![self.parse(path.to_owned(), &bytes)?];
        let mut next = 0;
        while let Some(project) = projects.get_mut(next) {
            for used in std::mem::take(&mut project.uses) {
                let name = if used.text.ends_with(".jcm") {
                    used.text.clone()
                } else {
                    format!("{}.jcm", used.text)
                };
                let path = self.files[next].path.with_file_name(name.replace('\\', "/"));
                if !self.seen.insert(normalise(&path.to_string_lossy())) {
                    continue;
                }
                if self.files.len() > self.limits.files || size > self.limits.bytes {
                    self.findings
                        .add(Finding::error(used.place, "the projects in use are too many or too large"));
                    break;
                }
                match read_within(&path, self.limits, self.read) {
                    Ok(bytes) => {
                        size += bytes.len();
                        projects.push(self.parse(path, &bytes)?);
                    }
                    // It may come from a JaCaMo package, and hold only agents.
                    Err(problems) => {
                        let reason = problems.first().map_or("", |problem| &problem.message);
                        let message = format!("the project {} is left out: {reason}", Quoted(&name));
                        self.findings.add(Finding::warning(used.place, message));
                    }
                }
            }
            next += 1;
        }
        Ok(syntax::Project::merged(projects.into_iter().rev()))
    }

    fn parse(&mut self, path: PathBuf, bytes: &[u8]) -> Result<syntax::Project, Problems> {
        let (name, number) = (path.to_string_lossy().into_owned(), self.files.len() as u32);
        let text = decode_file(&name, bytes, number, &mut self.findings)?.into_owned();
        let project = parser::parse(&text, number, &mut self.findings);
        self.files.push(File { path, name, text });
        Ok(project)
    }

    fn deployments(&mut self, project: &syntax::Project) -> Vec<Deployment> {
        if let Some(extra) = project.organisations.get(self.limits.files) {
            let message = format!("there are more organisations than the limit of {}", self.limits.files);
            self.findings.add(Finding::error(extra.id.place, message));
            return Vec::new();
        }
        let mut resolver = resolve::Resolver::new(project, &mut self.findings);
        let mut deployments = Vec::new();
        for block in &project.organisations {
            let Some((sources, specification)) = self.specification(block) else { continue };
            let organisation = resolver.organisation(block, &specification, &mut self.findings);
            deployments.push(Deployment { organisation, sources, specification });
        }
        deployments
    }

    fn specification(&mut self, block: &syntax::Organisation) -> Option<(Sources, Specification)> {
        let (file, place) = (block.file_name(), block.file.as_ref().unwrap_or(&block.id).place);
        let project = &self.files[place.file as usize].path;
        let relative = file.strip_prefix("file:").unwrap_or(&file).replace('\\', "/");
        let mut failure = io::Error::new(io::ErrorKind::NotFound, "there is no such file");
        for path in [project.with_file_name(&relative), project.with_file_name("src/org").join(&relative)] {
            let bytes = match (self.read)(&path) {
                Ok(bytes) => bytes,
                Err(error) if error.kind() == io::ErrorKind::NotFound => continue,
                Err(error) => {
                    failure = error;
                    continue;
                }
            };
            let beside = |name: &str| (self.read)(&path.with_file_name(name));
            let sources = Sources::gather(path.to_string_lossy(), bytes, self.limits, beside);
            let (specification, problems) = match read_and(&sources, self.limits, self.inspect) {
                Ok(Loaded { value, warnings }) => (Some(value), warnings),
                Err(problems) => (None, problems),
            };
            if self.seen.insert(sources.main.name.clone())
                || !self.elsewhere.has_errors() && problems.has_errors()
            {
                self.elsewhere.extend(problems);
            }
            return Some((sources, specification?));
        }
        let finding =
            Finding::error(place, format!("cannot read the specification {}: {failure}", Quoted(&file)));
        self.findings.add(finding.hint("it must lie beside this file, or under `src/org/`"));
        None
    }
}
