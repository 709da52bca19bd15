use std::pin::pin;
use std::process::ExitCode;

use guildhall_client::{Filter, Notice, to_json};
use serde_json::json;

use crate::output::{note, say, say_json};
use crate::phrases::{change_lines, heading, step};
use crate::{Outcome, connection::ServerArgs, signals};

/// Print an organisation's events as they happen
///
/// First comes the present state, then each transaction and refusal, until interrupted.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Only changes to these artifacts, which need not exist yet
    #[arg(value_name = "ARTIFACT")]
    artifacts: Vec<String>,
    /// Only changes that concern this agent, among which are all its obligations
    #[arg(long, value_name = "NAME")]
    agent: Option<String>,
    /// Skip the present state, and go on from this cursor of an earlier watch or history
    #[arg(long, value_name = "CURSOR")]
    after: Option<String>,
    /// Print a line of JSON for each notice
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

pub(crate) async fn run(args: Args) -> Outcome {
    let (organisation, _) = args.server.organisation().await?;
    let filter = args.artifacts.iter().fold(Filter::default(), |filter, id| filter.artifact(id));
    let filter = args.agent.iter().fold(filter, |filter, name| filter.agent(name));
    let mut watch = match &args.after {
        Some(cursor) => organisation.watch_from(filter, cursor).await?,
        None => organisation.watch(filter).await?,
    };

    let mut stop = pin!(signals::stop_request()?);
    let ending = loop {
        let notice = tokio::select! {
            () = &mut stop => break Ok(ExitCode::SUCCESS),
            notice = watch.next() => notice,
        };
        match notice {
            Ok(notice) if args.json => print_json(&notice, watch.cursor())?,
            Ok(notice) => print(notice)?,
            Err(error) => break Err(error.into()),
        }
    };
    if let Some(cursor) = watch.cursor() {
        note(format_args!("to go on from here, add --after {cursor}"));
    }
    ending
}

fn print(notice: Notice) -> anyhow::Result<()> {
    let (heading, lines) = match notice {
        Notice::Snapshot(changes) => ("the present state".to_owned(), change_lines(changes)?),
        Notice::Transaction(transaction) => (heading(&transaction), change_lines(transaction.changes)?),
        Notice::Refused(refused) => {
            let refusal = refused.refusal.unwrap_or_default();
            let lines = vec![format!("  ! {}", refusal.reason), format!("  # {}", refusal.message)];
            (format!("{:24}  {}", "refused", step(&refused.agent, &refused.operation)), lines)
        }
        _ => return Ok(()),
    };
    Ok([heading].into_iter().chain(lines).try_for_each(say)?)
}

fn print_json(notice: &Notice, cursor: Option<&str>) -> anyhow::Result<()> {
    let line = match notice {
        Notice::Snapshot(changes) => {
            let changes = changes.iter().map(to_json).collect::<Result<Vec<_>, _>>()?;
            json!({ "cursor": cursor, "snapshot": { "changes": changes } })
        }
        Notice::Transaction(transaction) => json!({ "cursor": cursor, "transaction": to_json(transaction)? }),
        Notice::Refused(refused) => json!({ "cursor": cursor, "refused": to_json(refused)? }),
        _ => return Ok(()),
    };
    Ok(say_json(&line)?)
}
