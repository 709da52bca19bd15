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
const SECONDS: u64 = 10;
const LEASE_SECONDS: &str = "2";
/// Less than one operation takes by itself, so that the comparison flatters etcd.
const VALUE_BYTES: usize = 256;

#[tokio::main]
async fn main() {
    let rig = Rig::start(3, &[]).await;
    let (operations, writes) = (operations(&rig), guarded_writes(&rig).await);
    println!("operations reach {:.0}% of etcd's guarded writes\n", 100.0 * operations / writes);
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

fn report(what: &str, per_second: f64, count: f64, before: [f64; 3], after: [f64; 3]) {
    let [commits, bytes, seconds] = [0, 1, 2].map(|index| (after[index] - before[index]) / count);
    println!(
        "{what}: {per_second:.0} a second; each costs etcd's leader {commits:.3} commits, {bytes:.0} bytes and {:.0} µs",
        seconds * 1e6
    );
}

fn operations(rig: &Rig) -> f64 {
    let (agents, duration, before) = (AGENTS.to_string(), format!("{SECONDS}s"), costs(rig));
    let arguments =
        ["bench", "--json", "--agents", &agents, "--duration", &duration, "--server", &rig.addresses(0)];
    let server = &support::guildhall(&arguments).json()[0]["servers"][0];
    let figure = |name: &str| server["operations"][name].as_f64().unwrap();
    report(
        &format!("operations of {AGENTS} agents"),
        figure("perSecond"),
        // etcd pays for both kinds of operation that the run makes.
        figure("count") + server["operationsWithoutChanges"]["count"].as_f64().unwrap(),
        before,
        costs(rig),
    );
    println!("  latency: p50 {:.1} ms, p99 {:.1} ms", figure("p50Ms"), figure("p99Ms"));
    figure("perSecond")
}

/// What a journal that did not batch would send: one put for each operation, guarded by one comparison.
async fn guarded_writes(rig: &Rig) -> f64 {
    let connect = |endpoint| Arc::new(Client::new(&Config::new(vec![endpoint])).unwrap());
    let clients: Vec<_> = rig.endpoints().into_iter().map(connect).collect();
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
    report(&format!("etcd's guarded writes, {AGENTS} at once"), per_second, count, before, costs(rig));
    clients[0].commit(&Transaction::default().delete(Keys::under("/bench/"))).await.unwrap();
    per_second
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
