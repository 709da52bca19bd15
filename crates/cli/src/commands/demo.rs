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

use crate::output::{note, say};
use crate::{Outcome, local::LocalServer, signals};
use agent::Agent;
use narrator::Narrator;

/// A copy of `specs/paper/paper.xml`, as a package can hold only what is in its own folder.
const SPECIFICATION: &str = include_str!("demo/paper.xml");
const GROUP: &str = "team";
const SCHEME: &str = "article";

/// The story takes a few seconds, so this long means that something is wrong.
const PATIENCE: Duration = Duration::from_secs(120);

/// How many times longer the agents take when they are watched in the inspector.
const SLOWNESS: u32 = 19;

/// Watch three agents write a paper, on a real server
///
/// Starts a server on a free loopback port, and agents that follow their obligations over gRPC. One of them is
/// refused a role, and one misses a deadline. Nothing is written to disk.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// Go slowly enough to follow in the inspector, print its address, and keep serving until Ctrl-C
    #[arg(long)]
    watch: bool,
}

pub(crate) async fn run(args: Args) -> Outcome {
    let server = LocalServer::start(None).await?;
    let story = if args.watch {
        exhibit(server.url()).await
    } else {
        let story = timeout(PATIENCE, tell(server.url(), 1)).await;
        story.context("the agents did not finish their paper").flatten()
    };
    server.stop().await?;
    story.map(|()| ExitCode::SUCCESS)
}

/// Tells the story slowly. Visitors may act too, and so get in the agents' way, which is no failure.
async fn exhibit(url: &str) -> anyhow::Result<()> {
    let stop = signals::stop_request()?;
    say(format_args!("Open the inspector at {url}/\n"))?;
    let story = async {
        if let Err(error) = tell(url, SLOWNESS).await {
            note(format_args!("The agents have stopped: {error:#}"));
        }
        say(format_args!("\nThe inspector stays at {url}/ until you press Ctrl-C."))?;
        std::future::pending().await
    };
    tokio::select! {
        () = stop => Ok(()),
        failed = story => failed,
    }
}

async fn tell(url: &str, slowness: u32) -> anyhow::Result<()> {
    // The clock is real, so one deadline is shortened enough to be seen passing.
    let deadline = format!(r#""references" ttf="{} seconds""#, 1 + slowness);
    let specification = SPECIFICATION.replace(r#""references" ttf="1 day""#, &deadline);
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
        for agent in Agent::CAST.map(|agent| agent.slowed(slowness)) {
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
