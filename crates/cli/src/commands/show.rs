mod tables;

use std::collections::{BTreeMap, BTreeSet};
use std::process::ExitCode;

use guildhall_client::v1::{self, change::Event};
use guildhall_client::{Filter, Organisation, to_json};
use guildhall_server::wire;
use serde_json::json;

use crate::output::{note, say, say_json};
use crate::{Outcome, connection::ServerArgs, phrases};

/// Print the state of an organisation, or of one artifact, as tables
#[derive(clap::Args)]
pub(crate) struct Args {
    /// An artifact; all of them if absent
    artifact: Option<String>,
    /// Print the visible facts and active instances instead, one a line
    #[arg(long)]
    facts: bool,
    /// Print the answers to an NPL formula in the artifact instead, one a line
    #[arg(long, value_name = "FORMULA", requires = "artifact", conflicts_with = "facts")]
    query: Option<String>,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

/// What an artifact holds besides its typed state.
#[derive(Default)]
struct Contents {
    facts: Vec<v1::Fact>,
    instances: Vec<v1::Instance>,
}

pub(crate) async fn run(args: Args) -> Outcome {
    let (organisation, description) = args.server.organisation().await?;
    let artifacts = match (&args.artifact, &args.query) {
        (Some(id), Some(formula)) => return query(&organisation, id, formula, args.json).await,
        (Some(id), None) => vec![organisation.artifact(id).await?],
        (None, _) if args.facts => Vec::new(),
        (None, _) => organisation.artifacts().await?,
    };
    let mut contents = contents(&organisation, args.artifact.as_deref()).await?;

    if args.facts {
        let mut lines = BTreeSet::new();
        for Contents { facts, instances } in contents.into_values() {
            lines.extend(facts.into_iter().map(|fact| fact.term));
            for instance in instances {
                lines.insert(wire::instance(instance)?.to_term().to_string());
            }
        }
        if args.json { say_json(&lines) } else { lines.iter().try_for_each(say) }?;
        return Ok(ExitCode::SUCCESS);
    }

    let artifacts =
        artifacts.iter().map(|artifact| (artifact, contents.remove(&artifact.id).unwrap_or_default()));
    if args.json {
        let mut all = Vec::new();
        for (artifact, Contents { facts, instances }) in artifacts {
            let mut object = to_json(artifact)?;
            object["facts"] = facts.iter().map(to_json).collect::<Result<_, _>>()?;
            object["instances"] = instances.iter().map(to_json).collect::<Result<_, _>>()?;
            all.push(object);
        }
        say_json(&json!({ "organisation": to_json(&description)?, "artifacts": all }))?;
    } else {
        let mut sections =
            Vec::from_iter(args.artifact.is_none().then(|| tables::organisation(&description)));
        sections.extend(
            artifacts.map(|(artifact, contents)| tables::artifact(artifact, &contents, description.time)),
        );
        say(sections.join("\n").trim_end())?;
    }
    Ok(ExitCode::SUCCESS)
}

/// A watch's snapshot has the facts and instances of every artifact at one moment, in one call.
async fn contents(
    organisation: &Organisation,
    only: Option<&str>,
) -> anyhow::Result<BTreeMap<String, Contents>> {
    let filter = only.into_iter().fold(Filter::default(), Filter::artifact);
    let snapshot = organisation.watch(filter).await?.next().await?;
    let mut contents = BTreeMap::<_, Contents>::new();
    for change in snapshot.changes() {
        let contents = contents.entry(change.artifact.clone()).or_default();
        match &change.event {
            Some(Event::FactAdded(fact)) => contents.facts.push(fact.clone()),
            Some(Event::InstanceStarted(instance)) => contents.instances.push(instance.clone()),
            _ => {}
        }
    }
    Ok(contents)
}

async fn query(organisation: &Organisation, artifact: &str, formula: &str, json: bool) -> Outcome {
    let reply = organisation.query(artifact, formula).await?;
    if json {
        say_json(&to_json(&reply)?)?;
        return Ok(ExitCode::SUCCESS);
    }
    if reply.answers.is_empty() {
        say("false")?;
    }
    for answer in &reply.answers {
        say(if answer.bindings.is_empty() {
            "true".to_owned()
        } else {
            phrases::bindings(&answer.bindings)
        })?;
    }
    if reply.truncated {
        note(format_args!("warning: there are more answers than these {}", reply.answers.len()));
    }
    Ok(ExitCode::SUCCESS)
}
