//! Several nodes on one etcd.
//!
//! etcd orders one log, which every node [follows](follower). From it each keeps the *replica*: the stored
//! facts of every artifact, each under a version. Only an artifact's host keeps it running.
//!
//! A transaction runs on the node that was called, on the artifacts that it hosts and on copies, made from
//! the replica, of any others that it reaches. The node then [proposes](proposer) the deltas together with
//! their *basis*, the versions that it read. Every node [judges](judge) the proposal at its place in the
//! log, and all come to the same verdict: if the basis still holds, the transaction has committed on all its
//! artifacts at once; if not, it is void, and is [run again](contend). So nothing is locked across nodes,
//! nobody is ever in doubt, and no guarantee depends on nodes agreeing about who hosts what.
//!
//! A node does not wait for one verdict before it builds on the transaction. What is built on a void one is
//! void too, because the version that it read never comes to be.

mod contend;
mod follower;
mod format;
mod judge;
mod keys;
mod members;
mod placement;
mod proposer;
mod refusals;
mod replica;
mod session;
mod snapshot;
mod view;

use std::hash::{BuildHasher, RandomState};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use guildhall_etcd as etcd;
use tokio::sync::{Notify, watch};
use tokio::time::{sleep, timeout};

pub(crate) use self::contend::Deferred;
use self::keys::Layout;
use self::members::Members;
pub use self::members::Peer;
pub use self::placement::{Destination, Member, Placement};
use self::proposer::Outbox;
pub(crate) use self::replica::Replica;
pub(crate) use self::view::View;
use crate::registry::Registry;
use crate::{Error, Limits};

/// How long etcd may go without answering before calls fail. An election takes one or two seconds.
const PATIENCE: Duration = Duration::from_secs(3);
/// The pause before a call to etcd is made again.
const PAUSE: Duration = Duration::from_millis(100);
/// How long a node that starts tries to reach etcd.
const START: Duration = Duration::from_secs(20);
/// etcd grants no shorter lease.
const SHORTEST_LEASE: u32 = 2;

/// What [`Node::join`](crate::Node::join) joins, and as whom.
#[derive(Clone)]
#[non_exhaustive]
pub struct ClusterConfig {
    /// How to reach etcd.
    pub etcd: etcd::Config,
    /// What all the cluster's keys begin with. Nodes with the same etcd and prefix are one cluster.
    pub prefix: String,
    /// The node's name, which decides its share of the artifacts. It should outlast a restart.
    pub name: String,
    /// Where other nodes reach it.
    pub url: String,
    /// What other nodes must show to be taken for one. They read it from etcd.
    pub secret: String,
    /// How many seconds it may be silent before its artifacts move.
    pub lease_seconds: u32,
}

impl ClusterConfig {
    /// The usual [prefix](Self::prefix).
    pub const PREFIX: &str = "/guildhall";
    /// The usual [lease](Self::lease_seconds).
    pub const LEASE_SECONDS: u32 = 5;

    /// A node that is named after its address.
    pub fn new(etcd: etcd::Config, url: String, secret: String) -> Self {
        let name = url.split_once("://").map_or(&*url, |(_, rest)| rest).trim_end_matches('/').to_owned();
        Self { etcd, prefix: Self::PREFIX.into(), name, url, secret, lease_seconds: Self::LEASE_SECONDS }
    }
}

impl std::fmt::Debug for ClusterConfig {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("ClusterConfig").field("name", &self.name).finish_non_exhaustive()
    }
}

/// A node's part in its cluster.
pub(crate) struct Cluster {
    config: ClusterConfig,
    etcd: etcd::Client,
    keys: Layout,
    outbox: Outbox,
    /// The id of its lease. It takes another whenever that has expired.
    session: AtomicI64,
    leaving: AtomicBool,
    members: watch::Sender<Arc<Members>>,
    /// The revision up to which it has followed the log.
    followed: watch::Sender<i64>,
    /// Tells the follower that etcd is behind it, as after being wiped or restored from a backup.
    rewound: Notify,
    health: watch::Sender<Health>,
    /// Numbers transactions and claims. It starts at random, so no two nodes use the same.
    serial: AtomicU64,
}

/// Why calls fail, if they do.
#[derive(Default)]
struct Health {
    stopped: bool,
    troubles: [Option<Error>; 3],
}

/// What can be in trouble.
#[derive(Clone, Copy)]
enum Duty {
    Renewing,
    Writing,
    Following,
}

impl Health {
    fn check(&self) -> Result<(), Error> {
        if self.stopped {
            return Err(Error::stopping());
        }
        self.troubles.iter().flatten().next().cloned().map_or(Ok(()), Err)
    }
}

impl Cluster {
    pub(crate) fn new(config: ClusterConfig, limits: &Limits) -> Result<Self, Error> {
        if config.lease_seconds < SHORTEST_LEASE {
            return Err(Error::InvalidArgument(format!("a lease must be at least {SHORTEST_LEASE} s")));
        }
        if config.name.is_empty() || config.name.contains(char::is_control) {
            return Err(Error::InvalidArgument(format!("{:?} cannot be a node's name", config.name)));
        }
        Ok(Self {
            etcd: etcd::Client::new(&config.etcd)
                .map_err(|error| Error::InvalidArgument(error.to_string()))?,
            keys: Layout::new(&config.prefix),
            config,
            outbox: Outbox::new(limits),
            session: AtomicI64::new(0),
            leaving: AtomicBool::new(false),
            members: watch::Sender::default(),
            followed: watch::Sender::new(0),
            rewound: Notify::new(),
            health: watch::Sender::default(),
            serial: AtomicU64::new(RandomState::new().hash_one(std::process::id()) >> 1 | 1 << 32),
        })
    }

    /// Loads the state, registers, and keeps both up until it is stopped.
    pub(crate) async fn start(self: &Arc<Self>, registry: &Arc<Registry>) -> Result<(), Error> {
        let started = tokio::time::Instant::now();
        let mut follower = follower::Follower::new(self.clone(), registry.clone());
        loop {
            match follower.load().await {
                Ok(()) => break,
                Err(follower::Fault::Etcd(etcd::Error::Unreachable { .. } | etcd::Error::Compacted))
                    if started.elapsed() < START =>
                {
                    sleep(PAUSE).await;
                }
                Err(follower::Fault::Etcd(error)) => return Err(Error::Unavailable(error.to_string())),
                Err(follower::Fault::Data(error)) => return Err(error),
            }
        }
        self.spawn(follower.run());
        self.spawn(session::run(self.clone(), registry.clone()));
        self.spawn(self.clone().end_watches_in_trouble(registry.clone()));
        self.spawn(placement::drop_copies(self.clone(), registry.clone()));
        let mut members = self.members.subscribe();
        let joined = members.wait_for(|members| members.has(self.session()));
        match timeout(START, joined).await {
            Ok(_) => Ok(()),
            Err(_) => self.check().and(Err(Error::Unavailable("cannot register with etcd".into()))),
        }
    }

    /// A watcher on a node that is cut off would hear nothing, and not know to go to another.
    async fn end_watches_in_trouble(self: Arc<Self>, registry: Arc<Registry>) {
        loop {
            let trouble = self.trouble().await;
            registry.end_watches(&trouble);
            self.settled().await;
            tokio::task::yield_now().await;
        }
    }

    /// Runs a task until the node stops.
    fn spawn(&self, task: impl Future<Output = ()> + Send + 'static) {
        let mut health = self.health.subscribe();
        tokio::spawn(async move {
            tokio::select! {
                () = task => {}
                _ = health.wait_for(|health| health.stopped) => {}
            }
        });
    }

    pub(crate) fn stop(&self) {
        self.health.send_modify(|health| health.stopped = true);
    }

    /// Fails unless calls can be served.
    pub(crate) fn check(&self) -> Result<(), Error> {
        self.health.borrow().check()
    }

    /// Waits until calls can be served, or never will be.
    pub(crate) async fn settled(&self) {
        let _ = self.health.subscribe().wait_for(|health| health.stopped || health.check().is_ok()).await;
    }

    /// Waits until calls cannot be served.
    async fn trouble(&self) -> Error {
        let mut health = self.health.subscribe();
        let failed = health.wait_for(|health| health.check().is_err()).await;
        failed.ok().and_then(|health| health.check().err()).unwrap_or_else(Error::stopping)
    }

    fn report(&self, duty: Duty, trouble: Option<&dyn std::fmt::Display>) {
        self.health.send_if_modified(|health| {
            let slot = &mut health.troubles[duty as usize];
            let changed = slot.is_some() != trouble.is_some();
            match trouble {
                Some(error) if changed => tracing::error!(%error, "refusing calls until etcd works again"),
                None if changed => tracing::info!("etcd works again"),
                _ => {}
            }
            // Callers need not learn where etcd is.
            *slot = trouble.map(|_| Error::Unavailable("the node cannot use etcd; its log says why".into()));
            changed
        });
    }

    /// Makes a call until etcd answers it. If that takes long, the node refuses calls meanwhile.
    async fn insist<T, F>(&self, duty: Duty, call: impl Fn() -> F) -> T
    where
        F: Future<Output = Result<T, etcd::Error>>,
    {
        let started = tokio::time::Instant::now();
        loop {
            match call().await {
                Ok(answer) => {
                    self.report(duty, None);
                    return answer;
                }
                Err(error) if started.elapsed() > PATIENCE => self.report(duty, Some(&error)),
                Err(error) => tracing::debug!(%error, "trying etcd again"),
            }
            sleep(PAUSE).await;
        }
    }

    fn session(&self) -> i64 {
        self.session.load(Relaxed)
    }

    fn members(&self) -> Arc<Members> {
        self.members.borrow().clone()
    }

    fn next_serial(&self) -> u64 {
        self.serial.fetch_add(1, Relaxed)
    }

    fn lease(&self) -> Duration {
        Duration::from_secs(self.config.lease_seconds.into())
    }
}
