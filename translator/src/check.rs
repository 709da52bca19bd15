//! Finds all that is wrong with a file before anything runs.

use std::io;
use std::path::Path;

use guildhall_logic::Diagnostic;
use guildhall_npl::{Options, Program, Scope};

use crate::decode::decode_file;
use crate::findings::{Finding, Findings, Place, Quoted};
use crate::model::Specification;
use crate::problem::{Loaded, Problem, Problems};
use crate::read::{Origins, read_and};
use crate::sources::{Limits, Sources};
use crate::{jcm, lint, nopl};

/// The problems of a specification: those that [`read`](crate::read) reports and, if it loads, warnings of
/// what cannot work. Its NOPL programs are generated and compiled too.
pub fn check(sources: &Sources, limits: &Limits) -> Problems {
    problems_of(read_and(sources, limits, inspect))
}

/// The problems of an NPL program.
pub fn check_npl(name: &str, bytes: &[u8]) -> Problems {
    let mut findings = Findings::default();
    let text = match decode_file(name, bytes, 0, &mut findings) {
        Ok(text) => text,
        Err(problems) => return problems,
    };
    match guildhall_npl::parse(&text) {
        Ok(scope) => {
            // A translation calls many facts that its artifact adds, whose names only look like slips.
            if !scope.defined().iter().any(|predicate| predicate.name.as_str().starts_with(lint::GENERATED)) {
                scope.lint().into_iter().for_each(|warning| findings.adopt(warning, 0, |offset| offset));
            }
            if let Err(reason) = compile(&scope).or_else(|reason| compile_each(&scope, reason)) {
                findings
                    .add(Finding::error(Place::default(), format!("the program does not load: {reason}")));
            }
        }
        Err(errors) => errors.into_iter().for_each(|error| findings.adopt(error, 0, |offset| offset)),
    }
    findings.locate(&[(name, &text)])
}

/// The problems of the file at `path` and of the files it names, all of which `read` supplies.
///
/// A name that ends in `.npl` or `.nopl` is an NPL program, and one in `.jcm` a JaCaMo project. Any other is
/// a specification.
pub fn check_file(
    path: &Path,
    limits: &Limits,
    mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Problems {
    let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
    if extension == "jcm" {
        return problems_of(jcm::load_and(path, limits, &mut read, inspect));
    }
    let name = path.to_string_lossy();
    match read_within(path, limits, &mut read) {
        Err(problems) => problems,
        Ok(bytes) if extension == "npl" || extension == "nopl" => check_npl(&name, &bytes),
        Ok(bytes) => {
            check(&Sources::gather(name, bytes, limits, |file| read(&path.with_file_name(file))), limits)
        }
    }
}

/// The problems of the file at `path`, which is in a language that `check` knows. The file may be in any common
/// encoding.
pub fn check_with(
    path: &Path,
    limits: &Limits,
    mut read: impl FnMut(&Path) -> io::Result<Vec<u8>>,
    check: impl FnOnce(&str) -> Vec<Diagnostic>,
) -> Problems {
    let (name, mut findings) = (path.to_string_lossy(), Findings::default());
    match read_within(path, limits, &mut read)
        .and_then(|bytes| Ok(decode_file(&name, &bytes, 0, &mut findings)?.to_string()))
    {
        Ok(text) => {
            check(&text).into_iter().for_each(|diagnostic| findings.adopt(diagnostic, 0, |offset| offset));
            findings.locate(&[(&name, &text)])
        }
        Err(problems) => problems,
    }
}

/// The content of a file that is within the limit on size.
pub(crate) fn read_within(
    path: &Path,
    limits: &Limits,
    read: &mut dyn FnMut(&Path) -> io::Result<Vec<u8>>,
) -> Result<Vec<u8>, Problems> {
    let message = match read(path) {
        Ok(bytes) if bytes.len() <= limits.bytes => return Ok(bytes),
        Ok(_) => format!("the file is larger than the limit of {} bytes", limits.bytes),
        Err(error) => format!("cannot read the file: {error}"),
    };
    Err(Problem::about_file(&path.to_string_lossy(), message).into())
}

fn problems_of<T>(result: Result<Loaded<T>, Problems>) -> Problems {
    result.map_or_else(|problems| problems, |loaded| loaded.warnings)
}

fn inspect(specification: &Specification, origins: &Origins<'_>, findings: &mut Findings) {
    lint::run(specification, origins, findings);
    let groups =
        specification.groups.iter().map(|it| (it.id.as_str(), nopl::group_program(specification, it)));
    let schemes =
        specification.schemes.iter().map(|it| (it.id.as_str(), nopl::scheme_program(specification, it)));
    for (id, text) in groups.chain(schemes) {
        let first = |errors: Vec<_>| errors.first().map(ToString::to_string).unwrap_or_default();
        if let Err(reason) = guildhall_npl::parse(&text).map_err(first).and_then(|scope| compile(&scope)) {
            let message = format!("the program for {} does not load: {reason}", Quoted(id));
            findings
                .add(Finding::error(origins.root, message).hint("`guildhall translate` prints the program"));
        }
    }
}

fn compile(scope: &Scope) -> Result<(), String> {
    Program::compile(scope, &Options::default()).map(drop).map_err(|error| error.to_string())
}

/// Inner scopes that cannot run together, as those of NOPL cannot, may be meant to be chosen one at a time.
fn compile_each(whole: &Scope, reason: String) -> Result<(), String> {
    let (mut innermost, mut rest) = (Vec::new(), Vec::from_iter(&whole.scopes));
    while let Some(scope) = rest.pop() {
        rest.extend(&scope.scopes);
        innermost.extend(scope.scopes.is_empty().then_some(&scope.name));
    }
    // Each is compiled with all that surrounds it, which is quadratic without a bound.
    if innermost.is_empty() || innermost.len() > Limits::default().types {
        return Err(reason);
    }
    innermost.into_iter().filter_map(|name| whole.select(name)).try_for_each(|scope| compile(&scope))
}
