use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::builder::BoolishValueParser;
use guildhall_scenario::{Setup, read_file};
use guildhall_translator::{Limits, Problems, check_file, check_with};

use crate::output::{count, say, say_json, status, unless_closed};
use crate::{Outcome, files};

/// Find the mistakes in specifications, norm programs and JaCaMo projects
///
/// Reports every error and warning at once, as FILE:LINE:COLUMN. The exit status is 1 if there is an error.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// MOISE specifications (.xml), NPL programs (.npl), institutions (.2opl), scenes (.rules) or JaCaMo projects (.jcm), or folders of them
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Fail on warnings too
    #[arg(long, env = "GUILDHALL_DENY_WARNINGS", value_parser = BoolishValueParser::new())]
    deny_warnings: bool,
    /// Print the problems as a JSON array
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let limits = Limits::default();
    let (mut problems, mut seen) = (Problems::default(), HashSet::new());
    let paths = files::expand(&args.files, &["xml", "npl", "2opl", "rules", "jcm"])?;
    for path in &paths {
        let read = |path: &Path| read_file(path, limits.bytes);
        let mut found = match path.extension().unwrap_or_default().to_ascii_lowercase().to_str() {
            Some("2opl") => check_with(path, &limits, read, guildhall_institution::check),
            Some("rules") => check_with(path, &limits, read, guildhall_scene::check),
            _ => check_file(path, &limits, read),
        };
        // Whether a project's players break its norms shows only when they take up their roles.
        if !found.has_errors() && files::has_extension(path, "jcm") {
            found.extend(
                Setup::load(path, &limits).err().into_iter().flatten().filter(|problem| problem.is_error()),
            );
        }
        // A specification may be reached again, through a project or an include.
        problems.extend(found.into_iter().filter(|problem| seen.insert(problem.to_string())));
    }
    let errors = problems.iter().filter(|problem| problem.is_error()).count();
    let warnings = problems.len() - errors;

    unless_closed(if args.json {
        say_json(&problems)
    } else {
        let files = count(paths.len(), "file");
        let summary = format!("{files} checked: {}, {}", count(errors, "error"), count(warnings, "warning"));
        problems.iter().try_for_each(|problem| say(format_args!("{problem}\n"))).and_then(|()| say(summary))
    })?;
    Ok(status(errors == 0 && !(args.deny_warnings && warnings > 0)))
}
