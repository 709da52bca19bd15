//! Reads [`Sources`] into the model, going on after each mistake so that all are reported at once.

mod cycles;
mod expansion;
mod files;
mod goals;
mod groups;
mod norms;
mod roles;
mod schemes;
mod values;

use files::Files;
use foldhash::HashMap;

use crate::findings::{Finding, Findings, Place};
use crate::model::{Formula, RoleId, SectionProperties, Specification, SpecificationId};
use crate::problem::{Loaded, Problems};
use crate::sources::{Limits, Sources, split};
use crate::xml::{Key, Node, Tag};

/// Reads a specification, in time linear in its size.
///
/// The warnings are about what was ignored or guessed.
///
/// # Errors
///
/// All of the files' problems, if any of them is an error.
pub fn read(sources: &Sources, limits: &Limits) -> Result<Loaded<Specification>, Problems> {
    read_and(sources, limits, |_, _, _| {})
}

/// Reads a specification and, if it has no errors, lets `inspect` add findings of its own.
pub(crate) fn read_and(
    sources: &Sources,
    limits: &Limits,
    inspect: impl FnOnce(&Specification, &Origins<'_>, &mut Findings),
) -> Result<Loaded<Specification>, Problems> {
    let mut findings = Findings::default();
    let files = Files::load(sources, limits, &mut findings)?;
    let mut reader = Reader {
        files: &files,
        findings: &mut findings,
        origins: Origins::default(),
        roles: HashMap::default(),
        last_time: None,
    };
    let specification = reader.specification(&sources.main.name, limits);
    if specification.as_ref().is_some_and(|read| expansion::estimate(read) > limits.expansion as u64) {
        let message = format!(
            "the specification's programs would be larger than the limit of {} bytes",
            limits.expansion
        );
        let hint = "every type repeats the roles, and every scheme the norms about its missions";
        reader.report(Finding::error(reader.origins.root, message).hint(hint));
    }
    if let Some(specification) = specification.as_ref().filter(|_| !reader.findings.has_errors()) {
        inspect(specification, &reader.origins, reader.findings);
    }
    findings.locate(&files.texts()).with(specification)
}

/// Where the parts of a specification were written, in the order that the model has them.
#[derive(Default)]
pub(crate) struct Origins<'a> {
    pub(crate) root: Place,
    pub(crate) roles: Vec<Place>,
    pub(crate) schemes: Vec<SchemeOrigins>,
    pub(crate) formulas: Vec<(Formula, Node<'a>, Key)>,
    pub(crate) npl_norms: Vec<(guildhall_npl::Scope, Node<'a>)>,
}

#[derive(Default)]
pub(crate) struct SchemeOrigins {
    pub(crate) goals: Vec<Place>,
    pub(crate) missions: Vec<Place>,
}

struct Reader<'a, 'f> {
    files: &'a Files<'a>,
    findings: &'f mut Findings,
    origins: Origins<'a>,
    /// Every role, with its number in order of definition.
    roles: HashMap<RoleId, usize>,
    /// The time limit read last, since neighbouring goals mostly share theirs.
    last_time: Option<(std::borrow::Cow<'a, str>, u64)>,
}

impl<'a> Reader<'a, '_> {
    fn specification(&mut self, file_name: &str, limits: &Limits) -> Option<Specification> {
        // Without all its files, most references in a specification would be reported as unknown.
        let root = self.files.root(0).filter(|_| self.files.complete)?;
        self.origins.root = root.place();
        if let Some(extra) = self.everywhere(Tag::Group).chain(self.everywhere(Tag::Scheme)).nth(limits.types)
        {
            let message = format!("there are more groups and schemes than the limit of {}", limits.types);
            self.report(Finding::error(extra.place(), message));
            return None;
        }
        let id = match root.get(Key::Id) {
            Some(_) => self.id(root, Key::Id).map(|(id, _)| id),
            None => Some(id_from(file_name)),
        };
        let roles = self.roles();
        let link_types = self.link_types();
        let groups = self.groups(root, &link_types);
        let schemes = self.schemes();
        let norms = self.norms(&schemes);
        let npl_norms = self.npl_norms();
        let management = self.management(root);
        let mut of = |tag| root.each(tag).flat_map(|section| self.properties(section)).collect();
        let properties = SectionProperties {
            structural: of(Tag::Structural),
            functional: of(Tag::Functional),
            normative: of(Tag::Normative),
            organisational: self.properties(root),
        };
        let id = id?;
        Some(Specification {
            id,
            roles,
            link_types,
            groups,
            schemes,
            norms,
            npl_norms,
            management,
            properties,
        })
    }

    /// The elements with this tag in the main file, and then in each included one.
    fn everywhere(&self, tag: Tag) -> impl Iterator<Item = Node<'a>> + use<'a> {
        self.files.documents().flat_map(move |document| document.all(tag))
    }

    fn report(&mut self, finding: Finding) {
        self.findings.add(finding);
    }
}

fn id_from(file_name: &str) -> SpecificationId {
    let name = split(file_name).1;
    let stem = name.rsplit_once('.').map_or(name, |(stem, _)| stem).replace(char::is_control, "");
    let stem = stem.trim_start_matches(|c: char| c == '$' || c.is_whitespace()).trim_end();
    SpecificationId::new(if stem.is_empty() { "organisation" } else { stem })
}
