//! A server that a command starts for its own use.

use std::net::Ipv4Addr;
use std::path::PathBuf;

use anyhow::Context;
use guildhall_node::Node;
use guildhall_server::{Config, Server};
use tokio::sync::oneshot;
use tokio::task::JoinHandle;

/// A server with no key on a free loopback port. It has threads of its own, as one in another process would.
pub(crate) struct LocalServer {
    url: String,
    stop: oneshot::Sender<()>,
    running: JoinHandle<anyhow::Result<()>>,
}

impl LocalServer {
    /// Starts one that keeps its data in a folder, or else in memory.
    pub(crate) async fn start(data: Option<PathBuf>) -> anyhow::Result<Self> {
        let ((stop, stopped), (announce, announced)) = (oneshot::channel(), oneshot::channel());
        let serve = async move {
            let mut config = Config::default();
            config.listen = (Ipv4Addr::LOCALHOST, 0).into();
            let limits = config.limits.node;
            let server = Server::bind(config).await?;
            let node = match data {
                Some(folder) => Node::open(&folder, limits).await?,
                None => Node::in_memory(limits),
            };
            // If nobody waits for the address any more, the server is about to be stopped too.
            let _ = announce.send(server.url());
            Ok(server.serve(node, async { stopped.await.unwrap_or_default() }).await?)
        };
        let running = tokio::task::spawn_blocking(|| tokio::runtime::Runtime::new()?.block_on(serve));
        match announced.await {
            Ok(url) => Ok(Self { url, stop, running }),
            Err(closed) => running.await?.and(Err(closed.into())).context("cannot start a server"),
        }
    }

    pub(crate) fn url(&self) -> &str {
        &self.url
    }

    /// Drains it, and waits until it has closed its store.
    pub(crate) async fn stop(self) -> anyhow::Result<()> {
        drop(self.stop);
        self.running.await?
    }
}
