use std::process::ExitCode;

use guildhall_client::to_json;

use crate::output::{say, say_json};
use crate::{Outcome, connection::ServerArgs};

/// List the steps that an agent could take now without being refused
///
/// Each line can be given to `guildhall call`, once any `_` in a report's arguments is filled in.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The agent
    agent: String,
    /// Only the steps in this artifact
    artifact: Option<String>,
    /// Print a line of JSON for each step
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

pub(crate) async fn run(args: Args) -> Outcome {
    let (organisation, _) = args.server.organisation().await?;
    for option in organisation.options(Some(&args.agent), args.artifact.as_deref()).await? {
        if args.json { say_json(&to_json(&option)?)? } else { say(&option.step)? }
    }
    Ok(ExitCode::SUCCESS)
}
