//! Runs a scenario in process, with none of the server's dependencies: `run FILE [--quiet]`.

use std::io::{self, Write};
use std::path::Path;
use std::process::ExitCode;

use guildhall_scenario::{InProcess, Progress, Transcribe, run};

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some(file) = arguments.iter().rfind(|argument| !argument.starts_with("--")) else {
        eprintln!("usage: run FILE [--quiet]");
        return ExitCode::FAILURE;
    };
    let quiet = arguments.iter().any(|argument| argument == "--quiet");
    let transcribe = if quiet { Transcribe::No } else { Transcribe::Yes };
    let report = |progress: Progress| match progress {
        Progress::Step(line, effect) => write!(io::stdout(), "{}\n{effect}", line.text()),
        Progress::Warning(warning) => writeln!(io::stderr(), "{warning}"),
    };
    match run(Path::new(file), &mut InProcess::default(), transcribe, report) {
        Ok(summary) if quiet => println!("{summary}"),
        Ok(_) => {}
        Err(error) => {
            eprintln!("{error}");
            return ExitCode::FAILURE;
        }
    }
    ExitCode::SUCCESS
}
