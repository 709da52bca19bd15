use std::process::ExitCode;

use guildhall_client::to_json;

use crate::output::{say, say_json};
use crate::phrases::{change_lines, heading};
use crate::{Outcome, connection::ServerArgs};

/// List who did what and when, oldest first
///
/// It goes back as far as the server keeps transactions. Refused operations leave no trace.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only the transactions that reached this artifact
    artifact: Option<String>,
    /// Only the transactions that this agent asked for, or that concern it
    #[arg(long, value_name = "NAME")]
    agent: Option<String>,
    /// Only the transactions after this cursor
    #[arg(long, value_name = "CURSOR")]
    after: Option<String>,
    /// Also print what each one changed
    #[arg(long)]
    changes: bool,
    /// Print a line of JSON for each transaction, with its cursor and changes
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

pub(crate) async fn run(args: Args) -> Outcome {
    let (organisation, _) = args.server.organisation().await?;
    let mut after = args.after;
    loop {
        let page =
            organisation.history(args.agent.as_deref(), args.artifact.as_deref(), after.as_deref()).await?;
        for transaction in page.transactions {
            if args.json {
                say_json(&to_json(&transaction)?)?;
                continue;
            }
            say(heading(&transaction))?;
            if args.changes {
                change_lines(transaction.changes)?.into_iter().try_for_each(say)?;
            }
        }
        if page.next_page_token.is_empty() {
            return Ok(ExitCode::SUCCESS);
        }
        after = Some(page.next_page_token);
    }
}
