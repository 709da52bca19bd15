//! What a cluster keeps in etcd.

use std::process::Command;

use guildhall::client::{Code, v1};
use guildhall_etcd::{self as etcd, Keys};

use super::network::Network;
use super::rig::{Rig, await_nodes, eventually, history};
use super::workload::Random;
use crate::support::{PAPER_PROJECT, Server};

/// A fact that does not compress.
fn bulky(number: usize, bytes: usize) -> String {
    let mut random = Random(number as u64);
    let text: String = (0..bytes).map(|_| char::from(b'a' + random.below(26) as u8)).collect();
    format!("note({number},\"{text}\")")
}

#[tokio::test]
async fn etcds_size_follows_the_live_state_and_a_node_left_behind_catches_up() {
    let mut rig = Rig::start(1, &["--max-history", "4", "--lease-seconds", "2"]).await;
    let etcd = etcd::Client::new(&etcd::Config::new(rig.endpoints())).unwrap();
    let office = rig.create("office", v1::Clock::Manual).await;
    office.create_norms("desk", "desk.npl", "scope desk { norm n: bad -> fail(no). }").await.unwrap();
    office.pin("desk", "node0").await.unwrap();
    let refusal = office.add_fact("desk", "bad").request_id("early").await.unwrap_err();
    office.load_norms("desk", "desk.npl", "scope desk { norm n: worse -> fail(no). }").await.unwrap();
    rig.create("gone", v1::Clock::Manual).await;
    let options = Some(v1::RequestOptions { request_id: "once".into(), ..Default::default() });
    let deletion = v1::DeleteOrganisationRequest { organisation: "gone".into(), options };
    office.client().send(deletion.clone()).await.unwrap();
    let early = etcd.list(Keys::under("/guildhall/"), None).await.unwrap().revision;
    rig.signal(2, "STOP");
    await_nodes(office.client(), &[0, 1]).await;

    for fact in (0..80).map(|number| bulky(number, 50_000)) {
        office.add_fact("desk", &fact).await.unwrap();
        office.remove_fact("desk", &fact).await.unwrap();
    }
    let shrunk = async || {
        office.add_fact("desk", "kept").await.unwrap();
        let entries = etcd.list(Keys::under("/guildhall/"), None).await.ok()?.entries;
        let compacted = etcd.list(Keys::under("/guildhall/"), Some(early + 140)).await.is_err();
        (compacted && entries.iter().map(|entry| entry.value.len()).sum::<usize>() < 2 << 20).then_some(())
    };
    eventually("etcd shrank", shrunk).await;
    // The paused node's watch would otherwise still have all that it missed.
    rig.kill_member(0);
    rig.start_member(0);
    rig.signal(2, "CONT");
    await_nodes(office.client(), &[0, 1, 2]).await;
    let export = office.export().await.unwrap();
    let late = rig.direct(2).await.organisation("office");
    assert!(eventually("it served again", async || late.export().await.ok()).await == export);
    assert!(rig.log(2).contains("loading it again"));

    // Nothing but etcd's disk outlasts this.
    (0..3).for_each(|node| rig.kill_node(node));
    rig.kill_member(0);
    rig.start_all();
    assert!(office.export().await.unwrap() == export);
    assert_eq!(office.placements().await.unwrap()[0].pinned_to, "node0");
    assert_eq!(office.add_fact("desk", "bad").request_id("early").await.unwrap_err(), refusal);
    rig.direct(2).await.send(deletion).await.unwrap();
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn a_node_killed_in_the_middle_of_a_snapshot_loses_nothing_and_its_pieces_are_cleared_away() {
    const SNAPSHOTS: &str = "/guildhall/$snapshots/";
    let mut rig = Rig::start(1, &["--lease-seconds", "2"]).await;
    let etcd = etcd::Client::new(&etcd::Config::new(rig.endpoints())).unwrap();
    let lone = Server::in_memory(&[PAPER_PROJECT]);
    let original = lone.client().await.organisation("paper");
    for number in 0..40 {
        original.add_fact("article", &bulky(number, 50_000)).await.unwrap();
    }
    let before = etcd.list(Keys::under(SNAPSHOTS), None).await.unwrap().revision;
    let mut pieces = etcd.watch(Keys::under(SNAPSHOTS), before).await.unwrap();
    let (client, export) = (rig.client(1).await, original.export().await.unwrap());
    // The eldest node takes the snapshot, in six pieces or so.
    let kill = async {
        pieces.next().await.unwrap();
        rig.kill_node(0);
    };
    tokio::join!(kill, client.import_organisation(export, None)).1.unwrap();

    let paper = client.organisation("paper");
    let is_tidy = async || {
        paper.add_fact("article", "later").await.unwrap();
        etcd.get("/guildhall/$live/snapshot").await.ok()??;
        let pieces = etcd.list(Keys::under(SNAPSHOTS), None).await.ok()?.entries;
        let firsts = pieces.iter().filter(|piece| piece.key.ends_with("/00000000"));
        (firsts.count() == 1).then_some(())
    };
    eventually("there was one whole snapshot, and no other", is_tidy).await;
    (0..3).for_each(|node| rig.kill_node(node));
    rig.start_node(1);
    original.add_fact("article", "later").await.unwrap();
    assert!(paper.facts("article").await.unwrap() == original.facts("article").await.unwrap());
}

#[tokio::test]
async fn a_transaction_may_pass_etcds_limits_on_size_and_operations() {
    const SCHEMES: usize = 150;
    let rig = Rig::start(1, &[]).await;
    let lone = Server::in_memory(&[PAPER_PROJECT]);
    let original = lone.client().await.organisation("paper");
    for number in 0..SCHEMES {
        let scheme = format!("s{number}");
        original.create_scheme(&scheme, "write_paper").await.unwrap();
        original.add_scheme("team", &scheme).await.unwrap();
        original.add_fact(&scheme, &bulky(number, 6_000)).await.unwrap();
    }
    let export = original.export().await.unwrap();
    assert!(export.len() > 2 << 20);
    rig.client(0).await.import_organisation(export, None).await.unwrap();

    let joined =
        rig.client(1).await.organisation("paper").as_agent("zoe").adopt_role("team", "writer").await.unwrap();
    let reached: std::collections::BTreeSet<_> =
        joined.changes.iter().map(|change| &change.artifact).collect();
    assert!(reached.len() > SCHEMES);
    assert_eq!(history(&rig.client(2).await.organisation("paper")).await.last(), Some(&joined));
}

#[tokio::test]
async fn export_and_import_move_an_organisation_into_a_cluster_and_out() {
    let rig = Rig::start(1, &[]).await;
    let (from, to) = (Server::in_memory(&[PAPER_PROJECT]), Server::in_memory(&[]));
    let file = rig.folder.path("paper.jsonl");
    from.run(&["export", &file]).ok();
    rig.command(0, &["import", &file]).ok();
    rig.command(1, &["import", &file]).fails(1, "already");
    assert_eq!(rig.command(2, &["show", "--facts"]).ok(), from.run(&["show", "--facts"]).ok());

    rig.command(1, &["call", "zoe", "adopt-role", "team", "writer"]).ok();
    let file = rig.folder.path("later.jsonl");
    rig.command(2, &["export", &file]).ok();
    to.run(&["import", &file]).ok();
    for command in [&["show", "--facts"][..], &["history", "--changes"]] {
        let shown = to.run(command).ok();
        assert!(shown.contains("play(zoe,writer,team)") && shown == rig.command(0, command).ok(), "{shown}");
    }
}

#[tokio::test]
async fn a_full_etcd_refuses_operations_and_loses_nothing() {
    let mut rig = Rig::new(Network::loopback(), 1, &[]).await;
    rig.etcd_flags = vec!["--quota-backend-bytes=600000".into()];
    rig.start_all();
    let office = rig.create("office", v1::Clock::Manual).await;
    office.create_norms("desk", "desk.npl", "scope desk { }").await.unwrap();
    let direct = rig.direct(1).await.organisation("office");
    let add = |number: usize| direct.add_fact("desk", &bulky(number, 50_000)).request_id(&number.to_string());
    let mut added = 0;
    let error = loop {
        match add(added).await {
            Ok(_) if added < 200 => added += 1,
            outcome => break outcome.unwrap_err(),
        }
    };
    assert_eq!(error.code(), Code::Unavailable);

    rig.etcd_flags.clear();
    rig.kill_member(0);
    rig.start_member(0);
    rig.leader();
    let disarm = ["--endpoints", &rig.endpoints()[0], "alarm", "disarm"];
    assert!(Command::new("etcdctl").env("ETCDCTL_API", "3").args(disarm).output().unwrap().status.success());
    eventually("it served again", async || add(added).await.ok()).await;
    assert_eq!(
        (office.facts("desk").await.unwrap().len(), history(&office).await.len()),
        (added + 1, added + 2)
    );
}

#[tokio::test]
async fn nodes_do_not_go_on_serving_what_a_wiped_etcd_has_lost() {
    let mut rig = Rig::start(1, &[]).await;
    let paper = rig.create("paper", v1::Clock::Manual).await;
    for number in 0..20 {
        paper.create_group(&format!("g{number}"), "authors").await.unwrap();
    }
    rig.kill_member(0);
    std::fs::remove_dir_all(rig.folder.path("etcd0")).unwrap();
    rig.start_member(0);
    assert_eq!(paper.facts("g0").await.unwrap_err().code(), Code::NotFound);
    await_nodes(paper.client(), &[0, 1, 2]).await;
    rig.create("paper", v1::Clock::Manual).await.create_group("g0", "authors").await.unwrap();
}
