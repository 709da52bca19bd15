use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use guildhall_scenario::{Effect, InProcess, Progress, Target, Transcribe};
use guildhall_translator::printable;
use serde::Serialize;

use crate::output::{note, write_json};
use crate::{Outcome, connection::Credentials, remote::Remote};

/// Run a scenario and print what each step changes
///
/// Each run gets a fresh organisation with a manual clock. A refused step prints `! reason`, and the run goes on.
#[derive(clap::Args)]
#[command(after_help = super::call::steps_help())]
pub(crate) struct Args {
    /// The scenario, with one step a line
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Print only `N steps, R refused`
    #[arg(long, short)]
    quiet: bool,
    /// Print a line of JSON for each step
    #[arg(long)]
    json: bool,
    /// Run on this server instead of in process
    #[arg(long, value_name = "URL", help_heading = "Server")]
    server: Option<String>,
    /// Create the organisation under this id, and leave it on the server afterwards
    #[arg(long, value_name = "ID", requires = "server", help_heading = "Server")]
    org: Option<String>,
    #[command(flatten, next_help_heading = "Server")]
    credentials: Credentials,
}

#[derive(Serialize)]
struct Step<'a> {
    line: usize,
    step: &'a str,
    #[serde(flatten)]
    effect: &'a Effect,
}

pub(crate) fn run(args: &Args) -> Outcome {
    match &args.server {
        Some(url) => run_on(&mut Remote::connect(url, &args.credentials, args.org.clone())?, args),
        None => run_on(&mut InProcess::default(), args),
    }
}

fn run_on(target: &mut impl Target, args: &Args) -> Outcome {
    let mut out = BufWriter::new(io::stdout().lock());
    // Whoever types the steps, or feeds them through a pipe, waits for each answer.
    let interactive = io::stdout().is_terminal() || !args.file.is_file();
    let transcribe = if args.quiet { Transcribe::No } else { Transcribe::Yes };
    let summary = guildhall_scenario::run(&args.file, target, transcribe, |progress| match progress {
        Progress::Warning(warning) => out.flush().map(|()| note(warning)),
        Progress::Step(line, effect) => {
            if args.json {
                write_json(&mut out, &Step { line: line.number(), step: line.text(), effect })?;
            } else {
                write!(out, "{}\n{effect}", printable(&line.text().replace('\t', " ")))?;
            }
            if interactive { out.flush() } else { Ok(()) }
        }
    })?;
    match (args.quiet, args.json) {
        (true, true) => write_json(&mut out, &summary)?,
        (true, false) => writeln!(out, "{summary}")?,
        (false, _) => {}
    }
    out.flush()?;
    Ok(ExitCode::SUCCESS)
}
