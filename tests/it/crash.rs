//! A durable server that is killed, runs out of disk, or finds its store damaged.

#[path = "../../crates/node/tests/data/papers.rs"]
mod papers;

use std::collections::{BTreeSet, HashMap};
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

use guildhall::artifact::Blueprint;
use guildhall::client::{Code, Error, Organisation, v1};
use guildhall_translator::Sources;
use tokio::sync::Semaphore;
use tokio::task::JoinSet;

use crate::support::{Folder, Process, Server, command, guildhall};

const KILLS: usize = 100;
const PROGRAM: &str = "scope notes { }";

/// Sends a step, with a request id that no other step has.
async fn send(papers: &Organisation, request_id: &str, step: &str) -> Result<v1::Transaction, Error> {
    let words: Vec<_> = step.split(' ').collect();
    let agent = papers.as_agent(words[0]);
    let call = match words[1..] {
        ["create-group", id, kind] => agent.create_group(id, kind),
        ["create-scheme", id, kind] => agent.create_scheme(id, kind),
        ["create-norms", id, file] => agent.create_norms(id, file, PROGRAM),
        ["adopt-role", group, role] => agent.adopt_role(group, role),
        ["add-scheme", group, scheme] => agent.add_scheme(group, scheme),
        ["commit-mission", scheme, mission] => agent.commit_mission(scheme, mission),
        ["goal-achieved", scheme, goal] => agent.goal_achieved(scheme, goal),
        ["add-fact", id, fact] => agent.add_fact(id, fact),
        ["remove-fact", id, fact] => agent.remove_fact(id, fact),
        ["destroy", id] => agent.destroy(id),
        _ => panic!("{step}"),
    };
    call.request_id(request_id).await
}

/// Works through an endless script, and after a failure carries on with the step that had no answer.
struct Worker {
    number: usize,
    /// Where each acknowledged step stands in the history.
    cursors: Vec<String>,
}

impl Worker {
    fn step(number: usize, index: usize) -> String {
        if number == 0 {
            let mut setup = papers::team();
            setup.push("admin create-norms notes notes.npl".into());
            return setup.get(index).cloned().unwrap_or_else(|| {
                // Long facts fill the log quickly, so that kills also land in and around snapshots.
                let operation = ["add-fact", "remove-fact"][index % 2];
                format!("admin {operation} notes note({},\"{}\")", index / 2, "x".repeat(8000))
            });
        }
        let length = papers::paper("s").len();
        papers::paper(&format!("s{number}_{}", index / length)).swap_remove(index % length)
    }

    async fn work(&mut self, papers: &Organisation) -> Result<(), Error> {
        let (number, index) = (self.number, self.cursors.len());
        let reply = send(papers, &format!("{number} {index}"), &Self::step(number, index)).await?;
        self.cursors.push(reply.cursor);
        Ok(())
    }
}

/// Follows the server's history with an organisation in this process, which is never interrupted.
struct Auditor {
    model: guildhall::Organisation,
    /// Where each worker's steps stand in the history.
    seen: HashMap<usize, Vec<String>>,
    cursor: Option<String>,
}

impl Auditor {
    fn new() -> Self {
        let sources = Sources::new("papers.xml", papers::SPECIFICATION.as_bytes().to_vec());
        let specification = guildhall_translator::read(&sources, &Default::default()).unwrap().value;
        let blueprint = Blueprint::new(Arc::new(specification));
        let model = guildhall::Organisation::new(Arc::new(blueprint), "admin".parse().unwrap());
        Self { model, seen: HashMap::new(), cursor: None }
    }

    /// Gives the number of steps that are in the history although they had no answer.
    async fn audit(&mut self, papers: &Organisation, workers: &[Worker]) -> usize {
        loop {
            let page = papers.history(None, None, self.cursor.as_deref()).await.unwrap();
            page.transactions.into_iter().for_each(|transaction| self.follow(transaction));
            if page.next_page_token.is_empty() {
                break;
            }
        }
        let mut unanswered = 0;
        for Worker { number, cursors } in workers {
            let seen = self.seen.entry(*number).or_default();
            assert!(seen.starts_with(cursors), "worker {number} lost an acknowledged step");
            assert!(seen.len() <= cursors.len() + 1, "worker {number} has a step that it never sent");
            unanswered += seen.len() - cursors.len();
        }

        let (mut actual, mut expected) = (BTreeSet::new(), BTreeSet::new());
        for v1::Artifact { id, .. } in papers.artifacts().await.unwrap() {
            let (facts, instances) =
                tokio::try_join!(papers.facts(&id), papers.instances(&id, None)).unwrap();
            actual.extend(facts.iter().map(|fact| format!("{id} {}", fact.term)));
            actual.extend(instances.iter().map(|instance| format!("{id} {} {}", instance.id, instance.aim)));
            actual.insert(id);
        }
        for artifact in self.model.artifacts() {
            let id = artifact.id();
            expected.extend(artifact.facts().iter().map(|fact| format!("{id} {fact}")));
            expected.extend(
                artifact.instances().iter().map(|instance| format!("{id} {} {}", instance.id, instance.aim)),
            );
            expected.insert(id.to_string());
        }
        assert_eq!(actual, expected, "the state is not what the history adds up to");
        unanswered
    }

    fn follow(&mut self, transaction: v1::Transaction) {
        let (number, index) = transaction.request_id.split_once(' ').unwrap();
        let (number, index) = (number.parse().unwrap(), index.parse().unwrap());
        let seen = self.seen.entry(number).or_default();
        assert_eq!(index, seen.len(), "worker {number} has a step twice, or lacks one");
        let step = Worker::step(number, index);
        let command =
            guildhall::Command::from_words(&step.split(' ').collect::<Vec<_>>(), |_| Ok(PROGRAM.into()));
        self.model.execute(&command.unwrap()).unwrap();
        seen.push(transaction.cursor.clone());
        self.cursor = Some(transaction.cursor);
    }
}

/// Creates the organisation in the folder's `data`, and gives workers who can start on it.
async fn prepare(folder: &Folder) -> Vec<Worker> {
    let server =
        Server::start(&["--data", &folder.path("data"), &folder.write("papers.xml", papers::SPECIFICATION)]);
    let papers = server.client().await.organisation("papers");
    let mut workers: Vec<_> = (0..5).map(|number| Worker { number, cursors: Vec::new() }).collect();
    for _ in 0..=papers::team().len() {
        workers[0].work(&papers).await.unwrap();
    }
    workers
}

#[tokio::test(flavor = "multi_thread", worker_threads = 2)]
async fn acknowledged_operations_survive_a_hundred_kills() {
    let folder = Folder::new();
    let (mut workers, mut auditor) = (prepare(&folder).await, Auditor::new());
    let arguments = ["--data", &folder.path("data"), "--max-history", "200"];
    let mut seed = 1_u64;
    let mut below = |bound: u64| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) % bound
    };
    let mut unanswered = 0;
    for round in 0..=KILLS {
        if round % 5 == 1 {
            // An extra kill, while it recovers.
            let _starting = Process::start(&mut command(
                &[&["serve", "--listen", "127.0.0.1:0"], &arguments[..]].concat(),
            ));
            std::thread::sleep(Duration::from_micros(below(60_000)));
        }
        let server = Server::start(&arguments);
        let papers = server.client().await.organisation("papers");
        unanswered += auditor.audit(&papers, &workers).await;
        if round == KILLS {
            break;
        }

        let (answers, mut load) = (Arc::new(Semaphore::new(0)), JoinSet::new());
        for mut worker in workers.drain(..) {
            let (papers, answers) = (papers.clone(), answers.clone());
            load.spawn(async move {
                // Few enough that a round stays within the history, however late the kill comes.
                for _ in 0..35 {
                    match worker.work(&papers).await {
                        Ok(()) => answers.add_permits(1),
                        Err(error) if answers.is_closed() && !matches!(error, Error::Refused(_)) => break,
                        Err(error) => panic!("{error}"),
                    }
                }
                worker
            });
        }
        answers.acquire_many(1 + below(30) as u32).await.unwrap().forget();
        std::thread::sleep(Duration::from_micros(below(3000)));
        answers.close();
        drop(server);
        workers = load.join_all().await;
    }
    assert!(workers.iter().all(|worker| worker.cursors.len() > 21));
    assert!(unanswered > 0, "no kill fell between a write and its answer");
}

#[tokio::test]
async fn a_full_disk_refuses_operations_and_loses_nothing() {
    let folder = Folder::new();
    let (mut workers, mut auditor) = (prepare(&folder).await, Auditor::new());
    let data = folder.path("data");
    // A limit on the size of files makes writes fail as a full disk does.
    let mut cramped = Command::new("sh");
    cramped.args(["-c", "ulimit -f 1200; exec \"$@\"", "sh", env!("CARGO_BIN_EXE_guildhall")]);
    cramped
        .args(["serve", "--listen", "127.0.0.1:0", "--data", &data])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let server = Server::from(&mut cramped);
    let papers = server.client().await.organisation("papers");
    let error = loop {
        assert!(workers[0].cursors.len() < 500, "the disk never filled");
        if let Err(error) = async { workers[1].work(&papers).await.and(workers[0].work(&papers).await) }.await
        {
            break error;
        }
    };
    assert!(error.code() == Code::Unavailable && error.to_string().contains("cannot write"), "{error}");

    // This client waits while the organisation is loaded again.
    let patient = guildhall::client::Client::connect(&server.url).await.unwrap().as_agent("admin");
    assert_eq!(auditor.audit(&patient.organisation("papers"), &workers).await, 0);
    drop(server);

    let server = Server::start(&["--data", &data]);
    let papers = server.client().await.organisation("papers");
    assert_eq!(auditor.audit(&papers, &workers).await, 0);
    workers[0].work(&papers).await.unwrap();
}

#[tokio::test]
async fn a_damaged_store_stops_the_server_with_a_clear_error() {
    let folder = Folder::new();
    prepare(&folder).await;
    let bytes = std::fs::read(folder.path("data/guildhall.redb")).unwrap();
    folder.write("data/guildhall.redb", &bytes[..5000]);
    guildhall(&["serve", "--listen", "127.0.0.1:0", "--data", &folder.path("data")])
        .fails(1, "guildhall.redb is damaged");
}
