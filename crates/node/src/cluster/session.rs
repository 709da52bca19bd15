//! Holds a lease and is registered under it. When it is lost, the node settles its affairs and takes another.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use guildhall_etcd::{self as etcd, Transaction};
use prost::Message;
use tokio::time::{sleep, timeout};

use super::format::Registration;
use super::{Cluster, Duty, PATIENCE};
use crate::registry::Registry;

/// Lets the other nodes learn that this one is leaving, and finish sending what they had routed to it.
const NOTICE: Duration = Duration::from_millis(500);

pub(super) async fn run(cluster: Arc<Cluster>, registry: Arc<Registry>) {
    loop {
        cluster.until_following(true).await;
        let session = cluster.insist(Duty::Renewing, || cluster.register()).await;
        tracing::info!(name = cluster.config.name, "joined the cluster");
        tokio::select! {
            () = cluster.keep_alive(session) => {}
            () = cluster.propose_all(session, &registry) => {}
            () = cluster.left_behind() => {}
        }
        tracing::warn!("the lease has ended, and the node's artifacts have moved; joining again");
        // A lease that has expired may keep its keys a little longer, and a write could still get through.
        cluster.insist(Duty::Renewing, || cluster.etcd.revoke(session)).await;
        cluster.follow_to_head().await;
        cluster.void_all(&registry);
    }
}

impl Cluster {
    async fn register(&self) -> Result<i64, etcd::Error> {
        let session = self.etcd.grant(self.config.lease_seconds).await?;
        self.session.store(session, Relaxed);
        let fence = self.keys.fence(session);
        self.etcd.commit(&self.registration(session).put_leased(&fence, "", session)).await?;
        Ok(session)
    }

    fn registration(&self, session: i64) -> Transaction {
        let registration = Registration {
            name: self.config.name.clone(),
            url: self.config.url.clone(),
            secret: self.config.secret.clone(),
            leaving: self.leaving.load(Relaxed),
        };
        Transaction::default()
            .put_leased(&self.keys.member(session), registration.encode_to_vec(), session)
            .put(&self.keys.head, "")
    }

    /// Returns when the lease is gone.
    async fn keep_alive(&self, session: i64) {
        // However long the lease, these calls are what finds out that an endpoint has gone.
        let interval = (self.lease() / 5).min(Duration::from_secs(1));
        let patience = (self.lease() / 4).clamp(Duration::from_millis(750), Duration::from_secs(2));
        let renew = || async {
            match self.etcd.renew(session, patience).await {
                Err(etcd::Error::LeaseGone) => Ok(false),
                outcome => outcome.map(|()| true),
            }
        };
        while self.insist(Duty::Renewing, renew).await {
            sleep(interval).await;
        }
    }

    /// Returns when the node has been unable to follow the log for as long as a lease. It can serve nothing
    /// and fires no deadline, so it must not go on holding artifacts and claims.
    async fn left_behind(&self) {
        loop {
            self.until_following(false).await;
            if timeout(self.lease(), self.until_following(true)).await.is_err() {
                return;
            }
        }
    }

    async fn until_following(&self, wanted: bool) {
        let mut health = self.health.subscribe();
        let _ = health.wait_for(|health| health.troubles[Duty::Following as usize].is_none() == wanted).await;
    }

    /// Gives this node's artifacts to the others.
    pub(crate) async fn hand_over(&self) {
        self.leaving.store(true, Relaxed);
        let announce = || async { self.etcd.commit(&self.registration(self.session())).await };
        if self.check().is_ok()
            && timeout(PATIENCE, self.insist(Duty::Renewing, announce)).await.is_ok()
            && self.members().iter().count() > 1
        {
            sleep(NOTICE).await;
        }
    }

    /// Waits for the verdicts on what it has proposed, and gives up its lease.
    pub(crate) async fn leave(&self) {
        let reachable = self.catch_up().await.is_ok();
        self.stop();
        if reachable && let Err(error) = self.etcd.revoke(self.session()).await {
            tracing::warn!(%error, "the lease is left to expire");
        }
    }
}
