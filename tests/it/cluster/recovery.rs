//! Nodes that have lost their lease or their place in the log, or that find what an earlier version wrote.

use std::time::Duration;

use guildhall::client::{Code, v1};
use guildhall_etcd::{self as etcd, Keys, Transaction};

use super::network::Network;
use super::rig::{Rig, await_nodes, eventually, history};

/// With etcd running, and no node yet.
async fn bare(node_flags: &[&str]) -> (Rig, etcd::Client) {
    let mut rig = Rig::new(Network::loopback(), 1, node_flags).await;
    rig.start_member(0);
    rig.leader();
    let etcd = etcd::Client::new(&etcd::Config::new(rig.endpoints())).unwrap();
    (rig, etcd)
}

async fn leases(etcd: &etcd::Client) -> Vec<i64> {
    let nodes = etcd.list(Keys::under("/guildhall/$live/nodes/"), None).await.unwrap().entries;
    nodes.iter().map(|node| i64::from_str_radix(node.key.rsplit('/').next().unwrap(), 16).unwrap()).collect()
}

#[tokio::test]
async fn a_node_that_cannot_follow_the_log_gives_up_its_lease_until_it_can() {
    const PIECE: &str = "/guildhall/$live/log/0000000000000001/0000000000000001";
    const OF_FORMAT_127: &[u8] = &[0x08, 127];
    let (mut rig, etcd) = bare(&["--lease-seconds", "2"]).await;
    rig.start_node(0);
    let paper = rig.create("paper", v1::Clock::Manual).await;
    etcd.commit(&Transaction::default().put(PIECE, OF_FORMAT_127)).await.unwrap();
    eventually("it left", async || leases(&etcd).await.is_empty().then_some(())).await;
    assert_eq!(rig.direct(0).await.organisations().await.unwrap_err().code(), Code::Unavailable);
    assert!(leases(&etcd).await.is_empty() && rig.log(0).contains("upgrade"));

    etcd.commit(&Transaction::default().delete(Keys::only(PIECE))).await.unwrap();
    await_nodes(paper.client(), &[0]).await;
    paper.create_group("team", "authors").await.unwrap();
}

#[tokio::test]
async fn creation_and_deletion_outlast_a_lease_whose_loss_the_node_has_not_noticed() {
    let (mut rig, etcd) = bare(&["--lease-seconds", "600"]).await;
    rig.start_node(0);
    let revoke = async || etcd.revoke(leases(&etcd).await[0]).await.unwrap();
    for _ in 0..3 {
        revoke().await;
        let paper = rig.create("paper", v1::Clock::Manual).await;
        revoke().await;
        paper.delete().await.unwrap();
        assert!(paper.client().organisations().await.unwrap().is_empty());
    }
}

#[tokio::test]
async fn a_node_that_lags_does_not_deny_an_organisation_that_was_created_again() {
    let rig = Rig::start(1, &["--lease-seconds", "600"]).await;
    let paper = rig.create("paper", v1::Clock::Manual).await;
    paper.create_group("team", "authors").await.unwrap();
    paper.pin("team", "node1").await.unwrap();
    let late = rig.direct(1).await.organisation("paper");
    late.describe().await.unwrap();
    rig.signal(1, "STOP");
    // These keep it from coming to the deletion before the call has begun.
    for number in 0..10 {
        rig.create(&format!("other{number}"), v1::Clock::Manual).await;
    }
    paper.delete().await.unwrap();
    rig.create("paper", v1::Clock::Manual).await;

    let wake = async {
        tokio::time::sleep(Duration::from_millis(200)).await;
        rig.signal(1, "CONT");
    };
    let error = tokio::join!(late.facts("team"), wake).0.unwrap_err();
    assert!(error.code() == Code::Unavailable || error.to_string().contains("no artifact"), "{error}");
}

/// Each line of the file is a revision, a key and its value: a snapshot, and the log after it. Users have such
/// data, so never write the file again; add another for a new format.
#[tokio::test]
async fn what_format_1_left_in_etcd_still_loads() {
    let (mut rig, etcd) = bare(&[]).await;
    for line in include_str!("format-1.etcd").lines() {
        let [revision, key, hex] = line.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
        let byte = |at| u8::from_str_radix(&hex[at..at + 2], 16).unwrap();
        let value: Vec<_> = (0..hex.len()).step_by(2).map(byte).collect();
        let put = Transaction::default().put(key, value);
        while etcd.commit(&put).await.unwrap().unwrap() < revision.parse().unwrap() {}
    }
    rig.start_node(0);
    let paper = rig.client(0).await.organisation("paper");
    let facts: Vec<_> = paper.facts("team").await.unwrap().into_iter().map(|fact| fact.term).collect();
    for fact in ["play(early,writer,team)", "play(late,writer,team)"] {
        assert!(facts.iter().any(|found| found == fact), "{facts:?}");
    }
    assert_eq!(history(&paper).await.last().unwrap().agent, "late");
    assert_eq!(paper.placements().await.unwrap().last().unwrap().pinned_to, "node0");
    paper.as_agent("early").leave_role("team", "writer").await.unwrap();
}
