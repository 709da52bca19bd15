//! The files of a specification, and their problems.

use guildhall_logic::Severity;
use guildhall_proto::v1;
use guildhall_translator::{Problem, Problems, SourceFile, Sources};

use crate::failure::Failure;

/// Each problem repeats the name of its file, so a long one would be multiplied.
const NAME_BYTES: usize = 4096;

/// A request to create an organisation from these files, with the other fields left to fill in.
pub fn create_request(sources: Option<&Sources>) -> v1::CreateOrganisationRequest {
    let file = |file: &SourceFile| v1::File { name: file.name.clone(), content: file.bytes.clone() };
    v1::CreateOrganisationRequest {
        specification: sources.map(|sources| file(&sources.main)),
        includes: sources.iter().flat_map(|sources| &sources.includes).map(file).collect(),
        ..Default::default()
    }
}

pub(crate) fn sources(main: Option<v1::File>, includes: Vec<v1::File>) -> Result<Option<Sources>, Failure> {
    let file = |file: v1::File| Ok(SourceFile::new(name(file.name, "specification.xml")?, file.content));
    match main {
        Some(main) => {
            let includes = includes.into_iter().map(file).collect::<Result<_, Failure>>()?;
            Ok(Some(Sources::from_files(file(main)?, includes)))
        }
        None if includes.is_empty() => Ok(None),
        None => Err(Failure::invalid("there are included files but no specification")),
    }
}

pub(super) fn name(name: String, default: &str) -> Result<String, Failure> {
    match name.len() {
        0 => Ok(default.to_owned()),
        1..=NAME_BYTES => Ok(name),
        length => Err(Failure::invalid(format!(
            "a file's name is {length} bytes long, and the most is {NAME_BYTES}"
        ))),
    }
}

pub(crate) fn write_problem(problem: &Problem) -> v1::Problem {
    let count = |count: usize| u32::try_from(count).unwrap_or(u32::MAX);
    let severity = if problem.is_error() { v1::Severity::Error } else { v1::Severity::Warning };
    v1::Problem {
        severity: severity.into(),
        file: problem.file.clone(),
        line: count(problem.line),
        column: count(problem.column),
        length: count(problem.length),
        message: problem.message.clone(),
        hint: problem.hint.clone().unwrap_or_default(),
        source_line: problem.source_line.clone(),
        source_column: count(problem.source_column),
    }
}

/// The problems in a reply or an error, as the translator reported them.
pub fn problems(problems: Vec<v1::Problem>) -> Problems {
    let read = |wire: v1::Problem| {
        let severity =
            if wire.severity() == v1::Severity::Warning { Severity::Warning } else { Severity::Error };
        let mut problem = Problem::about_file(&wire.file, wire.message);
        problem.severity = severity;
        problem.line = wire.line as usize;
        problem.column = wire.column as usize;
        problem.length = wire.length as usize;
        problem.hint = Some(wire.hint).filter(|hint| !hint.is_empty());
        problem.source_line = wire.source_line;
        problem.source_column = wire.source_column as usize;
        problem
    };
    problems.into_iter().map(read).collect()
}
