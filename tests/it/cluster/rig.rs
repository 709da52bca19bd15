//! Starts and stops the members of an etcd, and the nodes on it.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use guildhall::client::{Client, Organisation, v1};
use tokio::sync::{Semaphore, SemaphorePermit};

use super::network::Network;
use crate::support::{Folder, Process, TIME_CAP, command, guildhall};

/// Machines 0 to 2 are for nodes, and these are for etcd.
pub(crate) const FIRST_MEMBER: usize = 3;
pub(crate) const MACHINES: usize = 7;

/// Leases and elections go by the clock, so the tests must not starve one another.
static ROOM: Semaphore = Semaphore::const_new(2);

pub(crate) struct Rig {
    // Fields drop in order: processes first.
    nodes: [Option<Process>; 3],
    members: Vec<Option<Process>>,
    pub(crate) network: Network,
    pub(crate) folder: Folder,
    /// For every node and member that is started from now on.
    pub(crate) node_flags: Vec<String>,
    pub(crate) node_variables: Vec<(&'static str, &'static str)>,
    pub(crate) etcd_flags: Vec<String>,
    pub(crate) etcd_scheme: &'static str,
    _room: SemaphorePermit<'static>,
}

impl Rig {
    /// With nothing started yet.
    pub(crate) async fn new(network: Network, members: usize, node_flags: &[&str]) -> Self {
        Self {
            _room: ROOM.acquire().await.unwrap(),
            nodes: Default::default(),
            members: (0..members).map(|_| None).collect(),
            network,
            folder: Folder::new(),
            node_flags: node_flags.iter().map(ToString::to_string).collect(),
            node_variables: Vec::new(),
            etcd_flags: Vec::new(),
            etcd_scheme: "http",
        }
    }

    /// Three nodes on loopback.
    pub(crate) async fn start(members: usize, node_flags: &[&str]) -> Self {
        let mut rig = Self::new(Network::loopback(), members, node_flags).await;
        rig.start_all();
        rig
    }

    pub(crate) fn start_all(&mut self) {
        (0..self.members.len()).for_each(|member| self.start_member(member));
        self.leader();
        (0..3).for_each(|node| self.start_node(node));
    }

    fn member_url(&self, scheme: &str, member: usize, port: u16) -> String {
        format!("{scheme}://{}:{port}", self.network.address(FIRST_MEMBER + member))
    }

    pub(crate) fn endpoints(&self) -> Vec<String> {
        (0..self.members.len()).map(|member| self.member_url(self.etcd_scheme, member, 12379)).collect()
    }

    pub(crate) fn start_member(&mut self, member: usize) {
        let peer = |member| self.member_url("http", member, 12380);
        let all: Vec<_> =
            (0..self.members.len()).map(|member| format!("etcd{member}={}", peer(member))).collect();
        let (name, clients) = (format!("etcd{member}"), &self.endpoints()[member]);
        let mut etcd = Command::new("etcd");
        etcd.args([
            "--name",
            &name,
            "--data-dir",
            &self.folder.path(&name),
            "--initial-cluster",
            &all.join(","),
        ])
        .args(["--listen-client-urls", clients, "--advertise-client-urls", clients])
        .args(["--listen-peer-urls", &peer(member), "--initial-advertise-peer-urls", &peer(member)])
        .args(["--listen-metrics-urls", &self.member_url("http", member, 12381), "--pre-vote"])
        .args(&self.etcd_flags);
        self.members[member] = Some(self.run(FIRST_MEMBER + member, &name, etcd));
    }

    /// Each node prefers another member of etcd.
    pub(crate) fn start_node(&mut self, node: usize) {
        let mut endpoints = self.endpoints();
        endpoints.rotate_left(node % self.members.len());
        let (name, listen) = (format!("node{node}"), self.address(node));
        let mut serve =
            command(&["serve", "--etcd", &endpoints.join(","), "--listen", &listen, "--node-name", &name]);
        serve.args(&self.node_flags).envs(self.node_variables.iter().copied());
        if let Network::Namespaces(_) = self.network {
            serve.arg("--insecure");
        }
        let mut process = self.run(node, &name, serve);
        process.line_with("listening on");
        self.nodes[node] = Some(process);
    }

    fn run(&self, machine: usize, name: &str, command: Command) -> Process {
        let log =
            File::options().create(true).append(true).open(self.folder.path(&format!("{name}.log"))).unwrap();
        Process::start(
            self.network.on(machine, command).stdin(Stdio::null()).stdout(Stdio::piped()).stderr(log),
        )
    }

    pub(crate) fn log(&self, node: usize) -> String {
        fs::read_to_string(self.folder.path(&format!("node{node}.log"))).unwrap_or_default()
    }

    pub(crate) fn kill_node(&mut self, node: usize) {
        self.nodes[node] = None;
    }

    pub(crate) fn kill_member(&mut self, member: usize) {
        self.members[member] = None;
    }

    pub(crate) fn signal(&self, node: usize, signal: &str) {
        self.nodes[node].as_ref().unwrap().signal(signal);
    }

    pub(crate) fn stop_node(&mut self, node: usize) {
        self.signal(node, "TERM");
        self.nodes[node].take().unwrap().wait().ok();
    }

    /// One of a member's Prometheus metrics, if it is up.
    pub(crate) fn etcd_metric(&self, member: usize, name: &str) -> Option<f64> {
        let mut stream = TcpStream::connect((self.network.address(FIRST_MEMBER + member), 12381)).ok()?;
        stream.set_read_timeout(Some(TIME_CAP)).ok()?;
        stream.write_all(b"GET /metrics HTTP/1.0\r\n\r\n").ok()?;
        let mut page = String::new();
        stream.read_to_string(&mut page).ok()?;
        page.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse().ok())
    }

    /// Waits for etcd to have a leader.
    pub(crate) fn leader(&self) -> usize {
        let started = Instant::now();
        loop {
            let leads = |&member: &usize| self.etcd_metric(member, "etcd_server_is_leader") == Some(1.0);
            if let Some(leader) = (0..self.members.len()).find(leads) {
                return leader;
            }
            assert!(started.elapsed() < TIME_CAP, "etcd has no leader");
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    pub(crate) fn address(&self, node: usize) -> String {
        format!("{}:17707", self.network.address(node))
    }

    /// All the nodes, beginning with one.
    pub(crate) fn addresses(&self, first: usize) -> String {
        (first..first + 3).map(|node| self.address(node % 3)).collect::<Vec<_>>().join(",")
    }

    /// A client that begins with one node, and tries them all until it has an answer.
    pub(crate) async fn client(&self, first: usize) -> Client {
        Client::builder(&self.addresses(first)).retry_for(TIME_CAP).connect().await.unwrap().as_agent("admin")
    }

    /// A client of one node that retries nothing, so that tests see every answer.
    pub(crate) async fn direct(&self, node: usize) -> Client {
        Client::builder(&self.address(node))
            .retry_for(Duration::ZERO)
            .connect()
            .await
            .unwrap()
            .as_agent("admin")
    }

    /// Runs a command of the binary against a node.
    pub(crate) fn command(&self, node: usize, arguments: &[&str]) -> crate::support::Ended {
        guildhall(&[arguments, &["--server", &self.address(node)]].concat())
    }

    /// Creates an organisation from the paper-writing specification.
    pub(crate) async fn create(&self, id: &str, clock: v1::Clock) -> Organisation {
        let content = include_bytes!("../../../specs/paper/paper.xml").to_vec();
        let request = v1::CreateOrganisationRequest {
            organisation: id.into(),
            specification: Some(v1::File { name: "paper.xml".into(), content }),
            clock: clock.into(),
            ..Default::default()
        };
        let client = self.client(0).await;
        client.create_organisation(request).await.unwrap();
        client.organisation(id)
    }
}

impl Drop for Rig {
    fn drop(&mut self) {
        let logs: Vec<_> = (0..3).map(|node| self.log(node)).collect();
        if std::thread::panicking() {
            (0..3).for_each(|node| println!("node{node}:\n{}", logs[node]));
        } else {
            assert!(!logs.concat().contains("panicked"), "{logs:#?}");
        }
    }
}

/// Waits until `check` gives something.
pub(crate) async fn eventually<T>(what: &str, check: impl AsyncFn() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = check().await {
            return found;
        }
        assert!(started.elapsed() < TIME_CAP, "it never came about that {what}");
        tokio::time::sleep(Duration::from_millis(20)).await;
    }
}

/// Waits until the cluster has exactly these nodes.
pub(crate) async fn await_nodes(client: &Client, wanted: &[usize]) {
    let names: Vec<_> = wanted.iter().map(|node| format!("node{node}")).collect();
    let listed = async || client.nodes().await.ok()?.iter().map(|node| &node.name).eq(&names).then_some(());
    eventually(&format!("the nodes were {names:?}"), listed).await;
}

/// All the transactions that are kept.
pub(crate) async fn history(organisation: &Organisation) -> Vec<v1::Transaction> {
    let (mut all, mut token) = (Vec::new(), None);
    loop {
        let page = organisation.history(None, None, token.as_deref()).await.unwrap();
        all.extend(page.transactions);
        if page.next_page_token.is_empty() {
            return all;
        }
        token = Some(page.next_page_token);
    }
}
