use std::fs::File;
use std::io::{self, Read};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use guildhall_client::to_json;

use crate::output::{count, say, say_json};
use crate::{Outcome, connection::ServerArgs};

/// Keeps a device or pipe with no end from filling memory. The server has a limit of its own.
const MAX_BYTES: u64 = 2 << 30;

/// Create an organisation from a file that `export` wrote
///
/// It keeps the id that it had, unless --org gives it another. An organisation with that id must not exist.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The export; standard input if `-`
    file: PathBuf,
    /// Describe the new organisation as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

pub(crate) async fn run(args: Args) -> Outcome {
    let connection = args.server.connect().await?;
    let name = args.file.display();
    let mut export = Vec::new();
    let mut read = |input: &mut dyn Read| input.take(MAX_BYTES + 1).read_to_end(&mut export);
    let length = if args.file.as_os_str() == "-" {
        read(&mut io::stdin())
    } else {
        File::open(&args.file).and_then(|mut file| read(&mut file))
    };
    let length = length.with_context(|| format!("cannot read {name}"))?;
    ensure!(length as u64 <= MAX_BYTES, "{name} is larger than the limit of {MAX_BYTES} bytes");

    let imported = connection.administrator()?.import_organisation(export, args.server.org.as_deref()).await;
    let organisation = imported.with_context(|| format!("cannot import {name}"))?;
    if args.json {
        say_json(&to_json(&organisation)?)?;
    } else {
        let artifacts = count(organisation.artifact_count as usize, "artifact");
        say(format_args!("imported organisation {} with {artifacts}", organisation.id))?;
    }
    Ok(ExitCode::SUCCESS)
}
