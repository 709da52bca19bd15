use std::path::PathBuf;
use std::process::ExitCode;

use guildhall_translator::nopl;

use crate::{Outcome, files::read_setup, output::say};

/// Print the NOPL program that a specification becomes
///
/// This is the text that its groups and schemes run: every constraint and obligation is a norm in it.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A MOISE specification (.xml), or a JaCaMo project (.jcm) with one organisation
    #[arg(value_name = "SPEC")]
    spec: PathBuf,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let setup = read_setup(&args.spec)?;
    say(nopl::translate(&setup.specification).trim_end())?;
    Ok(ExitCode::SUCCESS)
}
