mod agent;
mod narrator;

use std::process::ExitCode;
use std::time::Duration;

use anyhow::Context;
use guildhall_client::{Client, Filter, v1};
use guildhall_scenario::OWNER;
use guildhall_server::wire;
use guildhall_translator::Sources;
use tokio::task::JoinSet;
use tokio::time::timeout;

use crate::{Outcome, local::LocalServer};
use agent::Agent;
use narrator::Narrator;

const SPECIFICATION: &str = include_str!("../../../../specs/paper/paper.xml");
const GROUP: &str = "team";
const SCHEME: &str = "article";

/// The story takes a few seconds, so this long means that something is wrong.
const PATIENCE: Duration = Duration::from_secs(120);

/// Watch three agents write a paper, on a real server
///
/// Starts a server on a free loopback port, and agents that follow their obligations over gRPC. One of them is
/// refused a role, and one misses a deadline. Nothing is written to disk.
#[derive(clap::Args)]
pub(crate) struct Args {}

pub(crate) async fn run(Args {}: Args) -> Outcome {
    let server = LocalServer::start(None).await?;
    let story = timeout(PATIENCE, tell(server.url())).await;
    server.stop().await?;
    story.context("the agents did not finish their paper")??;
    Ok(ExitCode::SUCCESS)
}

async fn tell(url: &str) -> anyhow::Result<()> {
    // The clock is real, so one deadline is shortened enough to be seen passing.
    let specification =
        SPECIFICATION.replace(r#""references" ttf="1 day""#, r#""references" ttf="2 seconds""#);
    let client = Client::connect(url).await?.as_agent(OWNER);
    let request = wire::create_request(Some(&Sources::new("paper.xml", specification.into_bytes())));
    let v1::Organisation { id, .. } =
        client.create_organisation(request).await?.organisation.unwrap_or_default();
    let paper = client.organisation(&id);

    let watch = paper.watch(Filter::default()).await?;
    let narrator = Narrator::begin(url, paper.specification().await?.unwrap_or_default())?;
    paper.create_group(GROUP, "authors").await?;
    paper.create_scheme(SCHEME, "write_paper").await?;

    // They arrive one by one, and from then on each follows its own obligations on its own connection.
    let mut agents = JoinSet::new();
    let cast = async {
        for agent in Agent::CAST {
            let member =
                agent.join(Client::connect(url).await?.as_agent(agent.name).organisation(&id)).await?;
            agents.spawn(member.work());
        }
        paper.add_scheme(GROUP, SCHEME).await?;
        while let Some(ended) = agents.join_next().await {
            ended??;
        }
        anyhow::Ok(())
    };
    tokio::try_join!(cast, narrator.follow(watch))?;
    Ok(())
}

/// Whether a change says that the goal has been satisfied.
fn satisfies(change: &v1::Change, goal: &str) -> bool {
    matches!(&change.event, Some(v1::change::Event::FactAdded(v1::Fact { kind: Some(v1::fact::Kind::Satisfied(met)), .. }))
        if met.goal == goal)
}
