//! How long a node takes to start after more and more operations of the papers workload.

#[path = "../tests/data/papers.rs"]
mod papers;

use std::error::Error;
use std::path::Path;
use std::time::{Duration, Instant};

use guildhall_artifact::Command;
use guildhall_node::{Limits, NewOrganisation, Node, Organisation, Request};
use guildhall_translator::Sources;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;

const AGENTS: usize = 64;
const STORE_FILE: &str = "guildhall.redb";

async fn run(organisation: &Organisation, steps: Vec<String>) -> Result<()> {
    for step in steps {
        let command = Command::from_words(&step.split(' ').collect::<Vec<_>>(), |_| Err(String::new()))?;
        organisation.execute(command, Request::with_id(step)).await?;
    }
    Ok(())
}

/// Gives the operations a second.
async fn load(node: &Node, operations: usize) -> Result<f64> {
    let mut new = NewOrganisation::new("papers".parse()?, "admin".parse()?);
    new.sources = Some(Sources::new("papers.xml", papers::SPECIFICATION.as_bytes().to_vec()));
    let organisation = node.organisation(&node.create(new, Request::default()).await?.id)?;
    run(&organisation, papers::team()).await?;

    let (schemes, start) = (operations.div_ceil(papers::paper("s").len()), Instant::now());
    let mut agents = tokio::task::JoinSet::new();
    for agent in 0..AGENTS {
        let organisation = organisation.clone();
        agents.spawn(async move {
            for scheme in (agent..schemes).step_by(AGENTS) {
                run(&organisation, papers::paper(&format!("s{scheme}"))).await?;
            }
            Ok(())
        });
    }
    agents.join_all().await.into_iter().collect::<Result<()>>()?;
    Ok(operations as f64 / start.elapsed().as_secs_f64())
}

/// The median of five starts, each from a copy of a store that was never closed, as after a crash.
async fn restart(folder: &Path) -> Result<Duration> {
    let mut times = Vec::new();
    for _ in 0..5 {
        let copy = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
        std::fs::copy(folder.join(STORE_FILE), copy.path().join(STORE_FILE))?;
        std::fs::File::open(copy.path().join(STORE_FILE))?.sync_all()?;
        let start = Instant::now();
        let node = Node::open(copy.path(), Limits::default()).await?;
        times.push(start.elapsed());
        node.shutdown().await;
    }
    times.sort();
    Ok(times[2])
}

#[tokio::main]
async fn main() -> Result<()> {
    // `cargo test --all-targets` runs benchmarks too, unoptimised and without this flag.
    let scale = if std::env::args().any(|argument| argument == "--bench") { 100_000 } else { 100 };
    println!("in memory: {:.0} operations a second", load(&Node::in_memory(Limits::default()), scale).await?);
    let mut restarts = Vec::new();
    for operations in [scale, 10 * scale] {
        let folder = tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR"))?;
        let node = Node::open(folder.path(), Limits::default()).await?;
        let rate = load(&node, operations).await?;
        // A write of its own cannot finish before a snapshot that the load may have set off.
        run(&node.organisation(&"papers".parse()?)?, vec!["w4 leave-role team writer".into()]).await?;
        let megabytes = folder.path().join(STORE_FILE).metadata()?.len() >> 20;
        let time = restart(folder.path()).await?;
        println!(
            "{operations} operations: {rate:.0} a second, {megabytes} MiB on disk, restart in {time:.0?}"
        );
        restarts.push(time);
        node.shutdown().await;
    }
    println!("ratio of restarts: {:.2}", restarts[1].div_duration_f64(restarts[0]));
    Ok(())
}
