mod load;
mod report;

use std::cell::RefCell;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, ensure};
use clap::value_parser;
use indicatif::{ProgressBar, ProgressStyle};

use crate::connection::{Connection, Credentials};
use crate::output::{note, say, say_json};
use crate::{Outcome, local::LocalServer, signals};
use load::{Budget, Load, Work};
use report::{Report, ServerReport};

/// The measurements take turns this many times, so that a busy spell on the machine falls on all alike.
const ROUNDS: u32 = 5;

const LONGEST: Duration = Duration::from_secs(60 * 60);

/// Measure a server's throughput and latency under a bounded load
///
/// Each agent has a connection and a group of its own, and takes paper schemes from creation to destruction, one
/// call at a time. The same agents then send empty Ping calls, to show what gRPC alone costs. Unless --server
/// is given, the server is one that this command starts on a loopback port, in memory.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// How many agents call at once
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = value_parser!(u16).range(1..=4096))]
    agents: u16,
    /// The most time that each measurement takes, up to an hour
    #[arg(long, value_name = "DURATION", default_value = "5s", value_parser = crate::duration)]
    duration: Duration,
    /// The most calls that each measurement makes
    #[arg(long, value_name = "N", default_value_t = 1_000_000, value_parser = value_parser!(u32).range(1..=20_000_000))]
    calls: u32,
    /// Also measure a durable server, and compare the two
    #[arg(long, conflicts_with = "server")]
    durable: bool,
    /// Where the durable server makes its temporary folder, which decides the disk that is measured
    #[arg(long, value_name = "DIR", requires = "durable", default_value = ".")]
    data: PathBuf,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    /// Load this server, in a temporary organisation, instead of starting one
    #[arg(long, value_name = "URL", help_heading = "Server")]
    server: Option<String>,
    #[command(flatten, next_help_heading = "Server")]
    credentials: Credentials,
}

pub(crate) async fn run(args: Args) -> Outcome {
    ensure!(args.duration <= LONGEST, "--duration is at most an hour");
    if cfg!(debug_assertions) {
        note("warning: this is a debug build, which is many times slower than a release build");
    }
    let stop = signals::stop_request()?;
    let folder = args.durable.then(|| tempfile::TempDir::with_prefix_in("guildhall-bench-", &args.data));
    let folder =
        folder.transpose().with_context(|| format!("cannot make a folder in {}", args.data.display()))?;

    // Whatever was started is cleared away, however the measurement ends.
    let (mut servers, mut loads) = (Vec::new(), Vec::new());
    let measured = async {
        if let Some(url) = &args.server {
            // Each connection prefers another node of a cluster.
            let urls = RefCell::new(url.split(',').collect::<Vec<_>>());
            let next = || {
                urls.borrow_mut().rotate_left(1);
                urls.borrow().join(",")
            };
            let connect = async || args.credentials.connect_as_many(&next()).await;
            loads.push(("server", Load::create(connect, args.agents).await?));
        }
        let memory = args.server.is_none().then_some(("memory", None));
        let durable = folder.as_ref().map(|folder| ("durable", Some(folder.path().to_owned())));
        for (name, data) in memory.into_iter().chain(durable) {
            let server = LocalServer::start(data).await?;
            let url = server.url().to_owned();
            servers.push(server);
            loads.push((name, Load::create(async || Connection::keyless(&url).await, args.agents).await?));
        }
        measure(&args, &mut loads).await
    };
    let report = tokio::select! {
        report = measured => Some(report),
        () = stop => None,
    };
    for (_, load) in loads {
        load.delete().await.unwrap_or_else(|error| note(format_args!("warning: {error:#}")));
    }
    for server in servers {
        server.stop().await?;
    }

    match report.transpose()? {
        Some(report) if args.json => say_json(&report)?,
        Some(report) => say(report)?,
        None => return Ok(ExitCode::from(signals::INTERRUPTED)),
    }
    Ok(ExitCode::SUCCESS)
}

async fn measure(args: &Args, loads: &mut [(&'static str, Load)]) -> anyhow::Result<Report> {
    let style = ProgressStyle::with_template("{msg:26} {wide_bar} {percent:>3}%  {elapsed}")?;
    let bar = ProgressBar::new(u64::from(ROUNDS) * (Work::ALL.len() * loads.len()) as u64).with_style(style);
    let bar = bar.with_message("warming up").with_finish(indicatif::ProgressFinish::AndClear);
    bar.enable_steady_tick(Duration::from_millis(250));

    for (_, load) in loads.iter_mut() {
        load.prepare().await?;
    }
    for round in 0..ROUNDS {
        let budget =
            Budget { time: args.duration / ROUNDS, calls: (args.calls + ROUNDS - 1 - round) / ROUNDS };
        for (name, load) in loads.iter_mut() {
            for work in Work::ALL {
                bar.set_message(format!("{name}: {}", work.name()));
                load.run(work, budget).await?;
                bar.inc(1);
            }
        }
    }
    let servers = loads.iter_mut().map(|(name, load)| ServerReport::new(name, load.take_samples()));
    Ok(Report::new(args.agents, servers.collect()))
}
