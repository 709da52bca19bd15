//! Three nodes and three members of etcd suffer one fault after another, under load.
//!
//! `CLUSTER_SEED` chooses the calls, the order of the faults and their victims; how the calls interleave is up to
//! the machine. `CLUSTER_ROUNDS` says how often each fault happens.

use std::time::Duration;

use tokio::time::sleep;

use super::network::Network;
use super::rig::{FIRST_MEMBER, MACHINES, Rig, await_nodes};
use super::workload::{Random, Workload};

const FLAGS: [&str; 2] = ["--lease-seconds", "2"];

#[derive(Clone, Copy, Debug)]
enum Fault {
    KillNode,
    PauseNode,
    KillLeader,
    /// From everything but the agents.
    CutOffNode,
    /// From the other nodes, but not from etcd.
    SplitNodes,
    /// Together with the node that prefers it.
    CutOffLeader,
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

async fn survive(network: Network, faults: &[Fault]) {
    let seed = setting("CLUSTER_SEED", 1);
    let mut rig = Rig::new(network, 3, &FLAGS).await;
    rig.start_all();
    let (workload, mut random) = (Workload::start(&rig, seed).await, Random(seed));
    for _ in 0..setting("CLUSTER_ROUNDS", 1) {
        let mut faults = faults.to_vec();
        while !faults.is_empty() {
            workload.progress(10).await;
            sleep(Duration::from_millis(random.below(300) as u64)).await;
            let (fault, node) = (faults.swap_remove(random.below(faults.len())), random.below(3));
            println!("seed {seed}: {fault:?} {node}");
            inflict(&mut rig, &workload, fault, node).await;
            await_nodes(&rig.client(0).await, &[0, 1, 2]).await;
        }
    }
    workload.progress(10).await;
    println!("{}", workload.finish(&rig).await.check().unwrap());
}

/// Each fault lasts until every caller has been served in spite of it.
async fn inflict(rig: &mut Rig, workload: &Workload, fault: Fault, node: usize) {
    let others =
        |these: &[usize], count| (0..count).filter(|other| !these.contains(other)).collect::<Vec<_>>();
    let witness = rig.direct((node + 1) % 3).await;
    match fault {
        Fault::KillNode => {
            rig.kill_node(node);
            workload.progress(5).await;
            rig.start_node(node);
        }
        Fault::PauseNode => {
            rig.signal(node, "STOP");
            await_nodes(&witness, &others(&[node], 3)).await;
            workload.progress(3).await;
            rig.signal(node, "CONT");
        }
        Fault::KillLeader => {
            let leader = rig.leader();
            rig.kill_member(leader);
            workload.progress(5).await;
            rig.start_member(leader);
        }
        Fault::CutOffNode => {
            rig.network.cut(&[node], &others(&[node], MACHINES));
            await_nodes(&witness, &others(&[node], 3)).await;
            workload.progress(3).await;
            rig.network.heal();
        }
        Fault::SplitNodes => {
            rig.network.cut(&[node], &others(&[node], 3));
            workload.progress(5).await;
            rig.network.heal();
        }
        Fault::CutOffLeader => {
            let leader = rig.leader();
            let minority = [leader, FIRST_MEMBER + leader];
            rig.network.cut(&minority, &others(&minority, MACHINES));
            workload.progress(3).await;
            rig.network.heal();
        }
    }
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn history_stays_linearizable_through_kills_pauses_and_elections() {
    survive(Network::loopback(), &[Fault::KillNode, Fault::PauseNode, Fault::KillLeader]).await;
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn history_stays_linearizable_through_partitions() {
    let name = "cluster::faults::history_stays_linearizable_through_partitions";
    if let Some(network) = Network::namespaces(name, MACHINES) {
        survive(network, &[Fault::CutOffNode, Fault::SplitNodes, Fault::CutOffLeader]).await;
    }
}

/// Only a debug build has the switch.
#[cfg(debug_assertions)]
#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn the_fault_test_catches_a_removed_fence() {
    let mut rig = Rig::new(Network::loopback(), 1, &FLAGS).await;
    rig.node_variables.push(("GUILDHALL_TEST_REMOVE_FENCE", "1"));
    rig.start_all();
    for seed in 0..10 {
        let workload = Workload::start(&rig, seed).await;
        workload.progress(40).await;
        if let Err(violation) = workload.finish(&rig).await.check() {
            println!("{violation}");
            return;
        }
    }
    panic!("nothing was noticed");
}
