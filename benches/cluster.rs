//! Three nodes on three members of etcd, all on this machine: throughput against etcd's own, and failover.
//!
//! `cargo bench --bench cluster`. It needs Linux and `etcd`, and keeps its data under `TMPDIR`.

#![allow(dead_code, reason = "it uses a part of the tests' helpers")]
#![allow(clippy::unwrap_used, clippy::panic, reason = "a benchmark fails by panicking")]

#[path = "../tests/it/cluster/network.rs"]
mod network;
#[path = "../tests/it/cluster/rig.rs"]
mod rig;
#[path = "../tests/it/support.rs"]
mod support;

use std::sync::Arc;
use std::time::{Duration, Instant};

use guildhall::client::v1;
use guildhall_etcd::{Client, Config, Keys, Transaction};
use rig::{Rig, await_nodes};
use tokio::task::JoinSet;

const AGENTS: usize = 64;
/// The measurements take turns this many times, so that a busy spell on the machine falls on all alike.
const ROUNDS: usize = 3;
const SECONDS: u64 = 5;
const SETTLE: Duration = Duration::from_secs(4);
const LEASE_SECONDS: &str = "2";
/// Less than one operation takes by itself, so that the comparison flatters etcd.
const VALUE_BYTES: usize = 256;

/// One turn of one measurement.
struct Turn {
    per_second: f64,
    /// The p50 and p99, in milliseconds.
    latencies: Option<[f64; 2]>,
    /// What each write or operation cost etcd's leader.
    costs: [f64; 3],
}

#[tokio::main]
async fn main() {
    let rig = Rig::start(3, &[]).await;
    let [mut writes, mut apart, mut direct, mut passed_on] = [(); 4].map(|()| Vec::new());
    for _ in 0..ROUNDS {
        direct.push(operations(&rig, &rig.addresses(0)));
        writes.push(guarded_writes(&rig, 3).await);
        passed_on.push(operations(&rig, &rig.address(0)));
        apart.push(guarded_writes(&rig, AGENTS).await);
    }
    report("etcd's guarded writes, on three connections", &writes, &writes);
    report("etcd's guarded writes, on a connection each as the agents have", &apart, &writes);
    report("operations, by clients that know all nodes", &direct, &writes);
    report("operations, all sent to one node", &passed_on, &writes);
    drop(rig);
    failover().await;
}

/// What etcd's leader has spent so far: commits, bytes stored, and seconds of processor.
fn costs(rig: &Rig) -> [f64; 3] {
    let names = [
        "etcd_server_proposals_committed_total",
        "etcd_debugging_mvcc_total_put_size_in_bytes",
        "process_cpu_seconds_total",
    ];
    let leader = rig.leader();
    names.map(|name| rig.etcd_metric(leader, name).unwrap_or(f64::NAN))
}

fn costs_since(rig: &Rig, before: [f64; 3], count: f64) -> [f64; 3] {
    let after = costs(rig);
    [0, 1, 2].map(|index| (after[index] - before[index]) / count)
}

fn report(what: &str, turns: &[Turn], baseline: &[Turn]) {
    let mean =
        |turns: &[Turn], figure: &dyn Fn(&Turn) -> f64| turns.iter().map(figure).sum::<f64>() / ROUNDS as f64;
    let [per_second, base] = [turns, baseline].map(|turns| mean(turns, &|turn| turn.per_second));
    let each: Vec<_> = turns.iter().map(|turn| turn.per_second as u64).collect();
    println!(
        "{what}, {AGENTS} at once: {per_second:.0} a second {each:?}, {:.0}% of etcd's",
        100.0 * per_second / base
    );
    let [commits, bytes, seconds] = [0, 1, 2].map(|index| mean(turns, &|turn| turn.costs[index]));
    println!("  each costs etcd's leader {commits:.3} commits, {bytes:.0} bytes and {:.0} µs", seconds * 1e6);
    if turns[0].latencies.is_some() {
        let [p50, p99] = [0, 1].map(|index| mean(turns, &|turn| turn.latencies.unwrap()[index]));
        println!("  latency: p50 {p50:.1} ms, p99 {p99:.1} ms");
    }
}

fn operations(rig: &Rig, servers: &str) -> Turn {
    let (agents, duration, before) = (AGENTS.to_string(), format!("{SECONDS}s"), costs(rig));
    let arguments = ["bench", "--json", "--agents", &agents, "--duration", &duration, "--server", servers];
    let server = &support::guildhall(&arguments).json()[0]["servers"][0];
    let figure = |name: &str| server["operations"][name].as_f64().unwrap();
    // etcd pays for both kinds of operation that the run makes.
    let count = figure("count") + server["operationsWithoutChanges"]["count"].as_f64().unwrap();
    Turn {
        per_second: figure("perSecond"),
        latencies: Some([figure("p50Ms"), figure("p99Ms")]),
        costs: costs_since(rig, before, count),
    }
}

/// What a journal that did not batch would send: one put for each operation, guarded by one comparison.
async fn guarded_writes(rig: &Rig, connections: usize) -> Turn {
    let connect = |endpoint| Arc::new(Client::new(&Config::new(vec![endpoint])).unwrap());
    let clients: Vec<_> = rig.endpoints().into_iter().cycle().take(connections).map(connect).collect();
    // The nodes compact etcd a few seconds after their last snapshot, which must not slow these writes.
    tokio::time::sleep(SETTLE).await;
    clients[0].commit(&Transaction::default().put("/bench/fence", "")).await.unwrap();
    let (before, started, mut writers) = (costs(rig), Instant::now(), JoinSet::new());
    for writer in 0..AGENTS {
        let client = clients[writer % clients.len()].clone();
        writers.spawn(async move {
            let mut count = 0;
            while started.elapsed().as_secs() < SECONDS {
                let guarded = Transaction::default().if_version("/bench/fence", 1);
                let write = guarded.put(&format!("/bench/{writer}/{count}"), vec![0; VALUE_BYTES]);
                client.commit(&write).await.unwrap().unwrap();
                count += 1;
            }
            f64::from(count)
        });
    }
    let count: f64 = writers.join_all().await.into_iter().sum();
    let per_second = count / started.elapsed().as_secs_f64();
    let turn = Turn { per_second, latencies: None, costs: costs_since(rig, before, count) };
    let cleared = clients[0].commit(&Transaction::default().delete(Keys::under("/bench/"))).await.unwrap();
    clients[0].compact(cleared.unwrap()).await.unwrap();
    tokio::time::sleep(SETTLE).await;
    turn
}

/// A killed host refuses connections, and is done without at once. A paused one is waited for.
async fn failover() {
    let mut rig = Rig::start(3, &["--lease-seconds", LEASE_SECONDS]).await;
    let paper = rig.create("paper", v1::Clock::Real).await;
    paper.create_scheme("article", "write_paper").await.unwrap();
    paper.pin("article", "node1").await.unwrap();
    for signal in ["KILL", "STOP"] {
        let (mut served, mut moved) = (Duration::ZERO, Duration::ZERO);
        for round in 0..5 {
            tokio::time::sleep(Duration::from_millis(2500 + 90 * round)).await;
            paper.add_fact("article", "before").await.unwrap();
            let started = Instant::now();
            if signal == "KILL" {
                rig.kill_node(1)
            } else {
                rig.signal(1, signal)
            }
            paper.remove_fact("article", "before").await.unwrap();
            served = served.max(started.elapsed());
            await_nodes(paper.client(), &[0, 2]).await;
            moved = moved.max(started.elapsed());
            rig.kill_node(1);
            rig.start_node(1);
        }
        println!(
            "after SIG{signal} with a lease of {LEASE_SECONDS} s, at worst of 5: served again in {served:.2?}, hosted elsewhere in {moved:.2?}"
        );
    }
}
