//! Concurrent agents on one server, and what they measure.

use std::collections::HashMap;
use std::mem;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, bail};
use guildhall_client::{Filter, Notice, Operation, Organisation, Watch, v1};
use guildhall_scenario::{OWNER, Step, Workload};
use guildhall_translator::Sources;
use tokio::sync::mpsc;
use tokio::task::JoinSet;
use tokio::time::timeout;

use crate::connection::{Connection, scratch_id};

/// How many agents' schemes the observer watches.
const OBSERVED: usize = 4;

/// How long a round may overrun before the server is taken to be stuck.
const GRACE: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Work {
    Operations,
    /// Operations whose replies omit the changes.
    BriefOperations,
    Pings,
}

impl Work {
    pub(super) const ALL: [Self; 3] = [Self::Operations, Self::BriefOperations, Self::Pings];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Operations => "operations",
            Self::BriefOperations => "with omit_changes",
            Self::Pings => "empty calls",
        }
    }
}

/// A round ends when either runs out.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    pub(super) time: Duration,
    pub(super) calls: u32,
}

/// Calls, and the time in which they were all made.
#[derive(Default)]
pub(super) struct Timings {
    pub(super) elapsed: Duration,
    /// In microseconds.
    pub(super) latencies: Vec<u32>,
}

#[derive(Default)]
pub(super) struct Samples {
    pub(super) operations: Timings,
    pub(super) brief_operations: Timings,
    pub(super) pings: Timings,
    /// From sending an operation to its event reaching another agent, in microseconds.
    pub(super) delays: Vec<u32>,
}

/// A temporary organisation, with the agents that load it.
pub(super) struct Load {
    organisation: String,
    observer: Connection,
    connections: Vec<Connection>,
    agents: Vec<Agent>,
    /// When each transaction reached the observer, by cursor.
    arrivals: Option<mpsc::UnboundedReceiver<anyhow::Result<(String, Instant)>>>,
    samples: Samples,
}

impl Load {
    pub(super) async fn create(
        connect: impl AsyncFn() -> anyhow::Result<Connection>,
        agents: u16,
    ) -> anyhow::Result<Self> {
        let (organisation, observer, mut connections) = (scratch_id("bench"), connect().await?, Vec::new());
        for _ in 0..agents {
            connections.push(connect().await?);
        }
        let sources = Sources::new("papers.xml", Workload::Papers.specification(1).into_bytes());
        observer.create(&organisation, Some(&sources), v1::Clock::Real).await?;
        Ok(Self {
            organisation,
            observer,
            connections,
            agents: Vec::new(),
            arrivals: None,
            samples: Samples::default(),
        })
    }

    /// Forms the groups, warms up with about a paper for each, and starts the observer.
    pub(super) async fn prepare(&mut self) -> anyhow::Result<()> {
        let (mut filter, mut calls) = (Filter::default(), 0);
        for (number, connection) in mem::take(&mut self.connections).iter().enumerate() {
            let (group, scheme) = (format!("team{number}"), format!("paper{number}"));
            let prepared = |step: &String| prepare(connection, &self.organisation, step);
            for step in &Workload::paper_team(&group) {
                let (caller, operation) = prepared(step)?;
                caller.execute(operation).await?;
            }
            let steps =
                Workload::paper(&group, &scheme).iter().map(prepared).collect::<Result<Vec<_>, _>>()?;
            calls += steps.len() as u32;
            if number < OBSERVED {
                filter = filter.artifact(&scheme);
            }
            self.agents.push(Agent { steps, next: 0, is_observed: number < OBSERVED });
        }
        self.run(Work::Operations, Budget { time: Duration::from_secs(1), calls }).await?;
        self.samples = Samples::default();

        let watch = self.observer.agent(&self.organisation, OWNER)?.watch(filter).await?;
        let (sender, arrivals) = mpsc::unbounded_channel();
        tokio::spawn(observe(watch, sender));
        self.arrivals = Some(arrivals);
        Ok(())
    }

    /// One round, in which every agent calls until the budget is spent.
    pub(super) async fn run(&mut self, work: Work, budget: Budget) -> anyhow::Result<()> {
        timeout(budget.time + GRACE, self.round(work, budget))
            .await
            .context("the server stopped answering")?
    }

    async fn round(&mut self, work: Work, budget: Budget) -> anyhow::Result<()> {
        let (start, calls_left) = (Instant::now(), Arc::new(AtomicI64::new(budget.calls.into())));
        let agents = self.agents.drain(..);
        let mut running: JoinSet<_> =
            agents.map(|agent| agent.run(work, start + budget.time, calls_left.clone())).collect();

        let timings = match work {
            Work::Operations => &mut self.samples.operations,
            Work::BriefOperations => &mut self.samples.brief_operations,
            Work::Pings => &mut self.samples.pings,
        };
        let mut sent = HashMap::new();
        while let Some(ended) = running.join_next().await {
            let (agent, log) = ended?.context("a call failed")?;
            self.agents.push(agent);
            timings.latencies.extend(log.latencies);
            sent.extend(log.sent);
        }
        timings.elapsed += start.elapsed();

        // Every event is waited for, as leaving out the late ones would flatter the delay.
        while let (false, Some(arrivals)) = (sent.is_empty(), &mut self.arrivals) {
            let (cursor, arrived) = arrivals.recv().await.context("the observer has stopped")??;
            self.samples.delays.extend(sent.remove(&cursor).map(|sent| microseconds(arrived - sent)));
        }
        Ok(())
    }

    pub(super) fn take_samples(&mut self) -> Samples {
        mem::take(&mut self.samples)
    }

    pub(super) async fn delete(self) -> anyhow::Result<()> {
        self.observer.delete(&self.organisation).await
    }
}

/// Reads a step once, so that the generator spends its time on calls.
fn prepare(
    connection: &Connection,
    organisation: &str,
    step: &str,
) -> anyhow::Result<(Organisation, Operation)> {
    match Step::parse(step, |name| Err(format!("there is no {name}"))).map_err(|message| anyhow!(message))? {
        Step::Command(command) => {
            Ok((connection.agent(organisation, command.agent.as_str())?, connection.request(&command)?))
        }
        _ => bail!("`{step}` is not an operation"),
    }
}

async fn observe(mut watch: Watch, arrivals: mpsc::UnboundedSender<anyhow::Result<(String, Instant)>>) {
    loop {
        let arrival = match watch.next().await {
            Ok(Notice::Transaction(transaction)) => Ok((transaction.cursor, Instant::now())),
            Ok(_) => continue,
            Err(error) => Err(error.into()),
        };
        let failed = arrival.is_err();
        if arrivals.send(arrival).is_err() || failed {
            return;
        }
    }
}

/// A caller with one call in flight, who plays every part in one paper after another.
struct Agent {
    steps: Vec<(Organisation, Operation)>,
    next: usize,
    is_observed: bool,
}

#[derive(Default)]
struct Log {
    latencies: Vec<u32>,
    /// When each observed transaction was asked for, by cursor.
    sent: Vec<(String, Instant)>,
}

impl Agent {
    async fn run(
        mut self,
        work: Work,
        end: Instant,
        calls_left: Arc<AtomicI64>,
    ) -> anyhow::Result<(Self, Log)> {
        let mut log = Log::default();
        let mut sent = Instant::now();
        while sent < end && calls_left.fetch_sub(1, Ordering::Relaxed) > 0 {
            let (caller, operation) = &self.steps[self.next];
            if work == Work::Pings {
                caller.client().ping().await?;
            } else {
                let call = caller.execute(operation.clone());
                let transaction = if work == Work::Operations { call } else { call.omit_changes() }.await?;
                self.next = (self.next + 1) % self.steps.len();
                if self.is_observed && !transaction.changes.is_empty() {
                    log.sent.push((transaction.cursor, sent));
                }
            }
            let answered = Instant::now();
            log.latencies.push(microseconds(answered - sent));
            sent = answered;
        }
        Ok((self, log))
    }
}

fn microseconds(duration: Duration) -> u32 {
    duration.as_micros().try_into().unwrap_or(u32::MAX)
}
