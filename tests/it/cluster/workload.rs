//! Agents who race one another on groups and schemes that lie on different nodes, and note every answer.

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::{Duration, Instant};

use guildhall::client::{Client, Filter, Notice, Organisation, v1};
use guildhall_scenario::Step;
use guildhall_server::wire;
use tokio::task::{JoinHandle, JoinSet};

use super::model::{Answer, Evidence, Record};
use super::rig::{Rig, await_nodes, eventually, history};
use crate::support::TIME_CAP;

const CALLERS: usize = 9;
const ARTIFACTS: [&str; 6] = ["g0", "s1", "s2", "g1", "s0", "s3"];
const SETUP: [&str; 14] = [
    "admin create-group g0 authors",
    "admin create-group g1 authors",
    "admin create-scheme s0 write_paper",
    "admin create-scheme s1 write_paper",
    "admin create-scheme s2 write_paper",
    "admin create-scheme s3 write_paper",
    "eve adopt-role g0 editor",
    "eve adopt-role g1 editor",
    "wim adopt-role g0 writer",
    "wim adopt-role g1 writer",
    "admin add-scheme g0 s0",
    "admin add-scheme g0 s1",
    "admin add-scheme g1 s2",
    "admin add-scheme g1 s3",
];

/// SplitMix64.
pub(crate) struct Random(pub(crate) u64);

impl Random {
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) as usize % bound
    }

    fn pick<'a>(&mut self, items: &[&'a str]) -> &'a str {
        items[self.below(items.len())]
    }

    /// A scenario's step, or `read ARTIFACT`. Callers share the agents, so an agent races even itself.
    fn step(&mut self) -> String {
        let (agent, scheme) = (self.pick(&["ana", "bob", "cyd"]), self.below(4));
        let (group, mission) = (scheme / 2, self.pick(&["write", "cite"]));
        let goal = self.pick(&["title", "draft", "sections", "references"]);
        match self.below(100) {
            0..20 => format!("{agent} adopt-role g{group} writer"),
            20..42 => format!("{agent} leave-role g{group} writer"),
            42..52 => format!("{agent} commit-mission s{scheme} {mission}"),
            52..58 => format!("{agent} leave-mission s{scheme} {mission}"),
            58..63 => format!("admin goal-satisfied s{scheme} {goal}"),
            63..65 => format!("admin reset-goal s{scheme} draft"),
            65..67 => format!("admin remove-scheme g{group} s{scheme}"),
            67..76 => format!("admin add-scheme g{group} s{scheme}"),
            76..78 => "advance 7 hours".to_owned(),
            78 => format!("{agent} leave-organisation"),
            79..82 => format!("admin destroy s{scheme}"),
            82..88 => format!("admin create-scheme s{scheme} write_paper"),
            _ => format!("read {}", self.pick(&ARTIFACTS)),
        }
    }
}

pub(crate) struct Workload {
    id: String,
    records: Vec<Record>,
    callers: JoinSet<Vec<Record>>,
    answered: Arc<[AtomicUsize; CALLERS]>,
    stop: Arc<AtomicBool>,
    watcher: JoinHandle<Result<Vec<v1::Transaction>, String>>,
}

impl Workload {
    pub(crate) async fn start(rig: &Rig, seed: u64) -> Self {
        let id = format!("seed{seed}");
        let admin = rig.create(&id, v1::Clock::Manual).await;
        let mut watch =
            rig.client(seed as usize).await.organisation(&id).watch(Filter::default()).await.unwrap();
        assert_eq!(watch.next().await.unwrap(), Notice::Snapshot(Vec::new()));
        let watcher = tokio::spawn(async move {
            let mut seen: Vec<v1::Transaction> = Vec::new();
            while seen.last().is_none_or(|last| last.request_id != "last") {
                if let Notice::Transaction(transaction) =
                    watch.next().await.map_err(|error| error.to_string())?
                {
                    seen.push(transaction);
                }
            }
            Ok(seen)
        });

        let mut records = Vec::new();
        for (number, step) in SETUP.iter().enumerate() {
            records.push(call(&admin, step.to_string(), format!("setup-{number}")).await);
        }
        for (number, artifact) in ARTIFACTS.iter().enumerate() {
            let node = format!("node{}", number % 3);
            eventually("it was pinned", async || admin.pin(artifact, &node).await.ok()).await;
        }

        let (stop, answered) = (Arc::<AtomicBool>::default(), Arc::<[AtomicUsize; CALLERS]>::default());
        let mut callers = JoinSet::new();
        for caller in 0..CALLERS {
            let (stop, answered) = (stop.clone(), answered.clone());
            let (mut way, addresses) = (rig.client(caller).await.organisation(&id), rig.addresses(caller));
            callers.spawn(async move {
                let (mut random, mut records) = (Random(seed << 8 | caller as u64), Vec::new());
                while !stop.load(Relaxed) {
                    let id = format!("{caller}-{}", records.len());
                    records.push(call(&way, random.step(), id).await);
                    answered[caller].fetch_add(1, Relaxed);
                    // A client stays away from a node that failed it, and that node is the one to test.
                    if records.len() % 16 == 0
                        && let Ok(client) = Client::builder(&addresses).retry_for(TIME_CAP).connect().await
                    {
                        way = client.as_agent("admin").organisation(way.id());
                    }
                    tokio::time::sleep(Duration::from_millis(random.below(20) as u64)).await;
                }
                records
            });
        }
        Self { id, records, callers, answered, stop, watcher }
    }

    /// Waits until every caller has had this many more answers.
    pub(crate) async fn progress(&self, answers: usize) {
        for count in self.answered.iter() {
            count.store(0, Relaxed);
        }
        let all = async || self.answered.iter().all(|count| count.load(Relaxed) >= answers).then_some(());
        eventually("every caller got on", all).await;
    }

    /// Stops the callers, and gathers what they saw and what each node says in the end.
    pub(crate) async fn finish(mut self, rig: &Rig) -> Evidence {
        self.stop.store(true, Relaxed);
        self.records.extend(self.callers.join_all().await.into_iter().flatten());
        let admin = rig.client(0).await.organisation(&self.id);
        await_nodes(admin.client(), &[0, 1, 2]).await;
        self.records.push(call(&admin, "admin create-group last authors".into(), "last".into()).await);
        let mut histories = Vec::new();
        for node in 0..3 {
            let way = rig.client(node).await.organisation(&self.id);
            histories.push(history(&way).await);
            for artifact in ARTIFACTS {
                self.records.push(call(&way, format!("read {artifact}"), String::new()).await);
            }
        }
        let watched = tokio::time::timeout(TIME_CAP, self.watcher).await.unwrap().unwrap();
        Evidence { records: self.records, histories, watched }
    }
}

async fn call(organisation: &Organisation, step: String, id: String) -> Record {
    let asked = Instant::now();
    let answer = if let Some(artifact) = step.strip_prefix("read ") {
        let terms = |facts: Vec<v1::Fact>| facts.into_iter().map(|fact| fact.term).collect::<BTreeSet<_>>();
        organisation.facts(artifact).await.map(terms).map(Answer::Facts)
    } else {
        let call = match Step::parse(&step, |_| Err(String::new())).unwrap() {
            Step::Command(command) => {
                organisation.as_agent(command.agent.as_str()).execute(wire::request(&command).unwrap())
            }
            Step::Advance(milliseconds) => organisation.advance_clock(Duration::from_millis(milliseconds)),
            other => panic!("{other:?}"),
        };
        call.request_id(&id).await.map(Answer::Committed)
    };
    let answer = answer
        .unwrap_or_else(|error| Answer::Failed(error.reason().map_or_else(|| error.to_string(), Into::into)));
    Record { step, id, asked, answered: Instant::now(), answer }
}
