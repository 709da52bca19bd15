//! Decodes and parses the main file and whatever it includes.

use foldhash::HashMap;

use crate::decode::decode_file;
use crate::findings::{Finding, Findings, Place, Quoted};
use crate::problem::{Problem, Problems};
use crate::sources::{Limits, SourceFile, Sources, normalise, resolve, split};
use crate::xml::{Document, Key, Node, Tag};

struct File<'s> {
    /// The name shown in problems.
    name: String,
    /// The path from the main file's folder.
    path: String,
    document: Document<'s>,
}

/// The main file, then the included ones, each once.
pub(super) struct Files<'s> {
    files: Vec<File<'s>>,
    /// The file that each include element names, by the element's place.
    included: HashMap<(u32, u32), usize>,
    /// Whether every file was found and is well formed.
    pub(super) complete: bool,
}

impl<'s> Files<'s> {
    pub(super) fn load(
        sources: &'s Sources,
        limits: &Limits,
        findings: &mut Findings,
    ) -> Result<Self, Problems> {
        check_size(sources, limits)?;
        let (folder, main) = split(&sources.main.name);
        let given: HashMap<_, _> =
            sources.includes.iter().map(|file| (normalise(&file.name), file)).collect();
        let mut files = Self { files: Vec::new(), included: HashMap::default(), complete: true };
        let mut numbers = HashMap::from_iter([(main.to_owned(), 0)]);
        files.add(sources.main.name.clone(), main.to_owned(), &sources.main, limits, findings)?;
        let mut next = 0;
        while next < files.files.len() {
            for (element, place, path) in files.includes(next, findings) {
                if let (None, Some(source)) = (numbers.get(&path), given.get(&path)) {
                    numbers.insert(path.clone(), files.files.len());
                    let name = if path.starts_with('/') { path.clone() } else { format!("{folder}{path}") };
                    files.add(name, path.clone(), source, limits, findings)?;
                }
                if let Some(&number) = numbers.get(&path) {
                    files.included.insert((element.file, element.start), number);
                } else {
                    let hint = findings.did_you_mean(&path, given.keys().map(String::as_str));
                    let message = format!("cannot read the included file {}", Quoted(&path));
                    let beside = "it must lie beside this file, and be sent along with it to a server";
                    findings.add(Finding::error(place, message).maybe_hint(hint).hint(beside));
                    files.complete = false;
                }
            }
            next += 1;
        }
        Ok(files)
    }

    fn add(
        &mut self,
        name: String,
        path: String,
        source: &'s SourceFile,
        limits: &Limits,
        findings: &mut Findings,
    ) -> Result<(), Problems> {
        let number = self.files.len() as u32;
        let text = decode_file(&name, &source.bytes, number, findings)?;
        let document = Document::parse(text, number, limits.depth, findings);
        self.complete &= document.root().is_some();
        self.files.push(File { name, path, document });
        Ok(())
    }

    /// The place of each include element in a file, the place of its `uri`, and the path that names.
    fn includes(&mut self, number: usize, findings: &mut Findings) -> Vec<(Place, Place, String)> {
        let file = &self.files[number];
        let mut found = Vec::new();
        for node in file.document.all(Tag::Include) {
            let finding = match node.get(Key::Uri).map(|uri| (resolve(&file.path, &uri.text), uri.place)) {
                Some((Some(path), place)) => {
                    found.push((node.place(), place, path));
                    continue;
                }
                Some((None, place)) => Finding::error(place, "an include is never fetched from the network")
                    .hint("put a copy of the file beside this one, and give its name"),
                None => Finding::error(node.place(), "`include-group-specification` needs a `uri`"),
            };
            findings.add(finding);
            self.complete = false;
        }
        found
    }

    pub(super) fn documents(&self) -> impl Iterator<Item = &Document<'s>> {
        self.files.iter().map(|file| &file.document)
    }

    pub(super) fn root(&self, number: usize) -> Option<Node<'_>> {
        self.files.get(number)?.document.root()
    }

    pub(super) fn path(&self, number: usize) -> &str {
        &self.files[number].path
    }

    /// The number of the file that an include element names.
    pub(super) fn included_by(&self, include: Node<'_>) -> Option<usize> {
        self.included.get(&(include.place().file, include.place().start)).copied()
    }

    /// The name and text of each file.
    pub(super) fn texts(&self) -> Vec<(&str, &str)> {
        self.files.iter().map(|file| (&*file.name, &*file.document.text)).collect()
    }
}

fn check_size(Sources { main, includes }: &Sources, limits: &Limits) -> Result<(), Problems> {
    let size = main.bytes.len() + includes.iter().map(|file| file.bytes.len()).sum::<usize>();
    let message = if size > limits.bytes {
        format!("the specification is larger than the limit of {} bytes", limits.bytes)
    } else if includes.len() > limits.files {
        format!("the specification includes more than the limit of {} files", limits.files)
    } else {
        return Ok(());
    };
    Err(Problem::about_file(&main.name, message).into())
}
