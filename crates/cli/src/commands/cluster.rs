use std::process::ExitCode;

use anyhow::ensure;
use guildhall_client::{to_json, v1};

use crate::output::{count, say, say_json};
use crate::{Outcome, connection::ServerArgs, table::Table};

/// Show a cluster's nodes and what each hosts, or move an artifact
#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(subcommand)]
    action: Option<Action>,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

#[derive(clap::Subcommand)]
enum Action {
    /// Have a node host an artifact until that node stops
    Move(Destination),
    /// Have a node host an artifact whenever that node is up
    Pin(Destination),
    /// Leave an artifact's place to the cluster again
    Unpin {
        /// The artifact
        artifact: String,
    },
}

#[derive(clap::Args)]
struct Destination {
    /// The artifact
    artifact: String,
    /// The node's name
    node: String,
}

pub(crate) async fn run(args: Args) -> Outcome {
    let Some(action) = &args.action else { return show(&args).await };
    let (organisation, _) = args.server.organisation().await?;
    let placement = match action {
        Action::Move(to) => organisation.move_to(&to.artifact, &to.node).await?,
        Action::Pin(to) => organisation.pin(&to.artifact, &to.node).await?,
        Action::Unpin { artifact } => organisation.unpin(artifact).await?,
    };
    if args.json {
        say_json(&to_json(&placement)?)?;
    } else {
        say(Table::new(
            ["ARTIFACT", "NODE", "PINNED TO"],
            [[placement.artifact, placement.node, placement.pinned_to]],
        ))?;
    }
    Ok(ExitCode::SUCCESS)
}

async fn show(args: &Args) -> Outcome {
    let client = args.server.connect().await?.administrator()?;
    let nodes = client.nodes().await?;
    ensure!(!nodes.is_empty(), "the server is not in a cluster; `guildhall serve --etcd URL` makes one");
    let ids = match &args.server.org {
        Some(id) => vec![id.clone()],
        None => client.organisations().await?.into_iter().map(|organisation| organisation.id).collect(),
    };
    let mut organisations = Vec::new();
    for id in ids {
        organisations.push((client.organisation(&id).placements().await?, id));
    }

    if args.json {
        let mut report = to_json(&v1::ListNodesResponse { nodes })?;
        report["organisations"] = serde_json::json!({});
        for (placements, id) in organisations {
            report["organisations"][id] = placements.iter().map(to_json).collect::<Result<_, _>>()?;
        }
        say_json(&report)?;
        return Ok(ExitCode::SUCCESS);
    }
    let heading = count(nodes.len(), "node");
    let row = |node: v1::Node| {
        [
            node.name,
            node.url,
            if node.leaving { "leaving" } else { "up" }.into(),
            node.artifact_count.to_string(),
        ]
    };
    let nodes = Table::new(["NODE", "URL", "STATE", "ARTIFACTS"], nodes.into_iter().map(row));
    let mut rows: Vec<_> = (organisations.into_iter())
        .flat_map(|(all, id)| {
            all.into_iter().map(move |one| [one.node, id.clone(), one.artifact, one.pinned_to])
        })
        .collect();
    rows.sort();
    let artifacts = Table::new(["NODE", "ORGANISATION", "ARTIFACT", "PINNED TO"], rows);
    say(format!("{heading}\n{nodes}{artifacts}").trim_end())?;
    Ok(ExitCode::SUCCESS)
}
