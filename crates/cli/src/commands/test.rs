use std::io;
use std::path::{Path, PathBuf};

use guildhall_scenario::{Error, InProcess, Mismatch};
use serde::Serialize;

use crate::output::{note, say, say_json, status, unless_closed};
use crate::{Outcome, connection::Credentials, files, remote::Remote};

/// Compare scenarios with their expected lines: unit tests for an organisation
///
/// The indented lines below a step are what it must print. The exit status is 1 if any scenario fails.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Scenarios, or folders to search for .scenario files
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Rewrite the expected lines that differ, keeping comments and layout
    #[arg(long)]
    update: bool,
    /// Print a line of JSON for each scenario
    #[arg(long)]
    json: bool,
    /// Run on this server instead of in process
    #[arg(long, value_name = "URL", help_heading = "Server")]
    server: Option<String>,
    #[command(flatten, next_help_heading = "Server")]
    credentials: Credentials,
}

#[derive(Serialize)]
struct Report {
    file: String,
    result: Grade,
    mismatches: Vec<Mismatch>,
    /// Why the scenario could not be run, or not updated.
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
enum Grade {
    Passed,
    Updated,
    Failed,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let paths = files::expand(&args.files, &["scenario"])?;
    let mut remote =
        args.server.as_ref().map(|url| Remote::connect(url, &args.credentials, None)).transpose()?;
    let mut grades = Vec::new();
    for path in &paths {
        let report = test(path, remote.as_mut(), args.update)?;
        unless_closed(if args.json { say_json(&report) } else { report.print() })?;
        grades.push(report.result);
    }

    let total = |wanted| grades.iter().filter(|&&grade| grade == wanted).count();
    if !args.json {
        let updated =
            if args.update { format!(", {} updated", total(Grade::Updated)) } else { String::new() };
        unless_closed(say(format_args!(
            "{} passed, {} failed{updated}",
            total(Grade::Passed),
            total(Grade::Failed)
        )))?;
    }
    Ok(status(total(Grade::Failed) == 0))
}

/// A fault in the scenario fails it alone; only trouble with the server is an error.
fn test(path: &Path, remote: Option<&mut Remote>, update: bool) -> Result<Report, Error> {
    let verdict = match remote {
        Some(remote) => {
            let verdict = guildhall_scenario::test(path, remote);
            remote.clean_up();
            verdict
        }
        None => guildhall_scenario::test(path, &mut InProcess::default()),
    };
    let report =
        |result, mismatches, error| Report { file: path.display().to_string(), result, mismatches, error };
    let verdict = match verdict {
        Err(Error::Input(problems)) => {
            return Ok(report(Grade::Failed, Vec::new(), Some(problems.to_string())));
        }
        verdict => verdict?,
    };
    verdict.warnings.iter().for_each(note);
    Ok(match (verdict.mismatches.is_empty(), update) {
        (true, _) => report(Grade::Passed, verdict.mismatches, None),
        (false, false) => report(Grade::Failed, verdict.mismatches, None),
        (false, true) => match files::replace(path, &verdict.updated) {
            Ok(()) => report(Grade::Updated, verdict.mismatches, None),
            Err(error) => report(Grade::Failed, verdict.mismatches, Some(format!("error: {error:#}"))),
        },
    })
}

impl Report {
    fn print(&self) -> io::Result<()> {
        let Self { file, result, mismatches, error } = self;
        match result {
            Grade::Passed => return say(format_args!("ok       {file}")),
            Grade::Updated => return say(format_args!("updated  {file}")),
            Grade::Failed => say(format_args!("FAILED   {file}"))?,
        }
        for Mismatch { line, step, missing, unexpected, .. } in mismatches {
            say(format_args!("{file}:{line}: {step}"))?;
            missing.iter().try_for_each(|line| say(format_args!("  expected, but not printed:  {line}")))?;
            unexpected
                .iter()
                .try_for_each(|line| say(format_args!("  printed, but not expected:  {line}")))?;
        }
        error.iter().try_for_each(say)
    }
}
