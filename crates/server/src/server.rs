//! Listening, serving and draining.

use std::{fmt, io, net::SocketAddr, pin::pin, time::Duration};

use futures_util::StreamExt;
use guildhall_node::Node;
use guildhall_proto::FILE_DESCRIPTOR_SET;
use metrics_exporter_prometheus::PrometheusHandle;
use tokio::{net::TcpListener, sync::oneshot, task::JoinSet, time};
use tonic::transport::{self, ServerTlsConfig, server::TcpIncoming};
use tonic_health::{ServingStatus, server::health_reporter};

use crate::browser::{Guard, Porch};
use crate::config::is_loopback;
use crate::cork::Corked;
use crate::gate::{Gate, Relay};
use crate::{Config, metrics, service::Service};

const HANDSHAKE_TIMEOUT: Duration = Duration::from_secs(10);
/// Finds callers that have vanished, whose watches would otherwise count against them for ever.
const KEEP_ALIVE: Duration = Duration::from_secs(60);
/// Many agents may share a connection, each with a watch, and a client queues the calls beyond this.
const STREAMS_PER_CONNECTION: u32 = 100_000;
/// Accepting fails when file descriptors run out, and would fail again at once.
const ACCEPT_PAUSE: Duration = Duration::from_millis(100);
/// Health and reflection requests hold only a name.
const SMALL_MESSAGE_BYTES: usize = 4096;

/// Why a server did not start, or stopped unasked.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Anyone who could reach the address could act as any agent.
    #[error("{0} is not a loopback address, so listening there needs a key, or else --insecure")]
    Unguarded(SocketAddr),
    /// A limit would allow nothing.
    #[error("the limit on {0} must be at least 1")]
    ZeroLimit(&'static str),
    /// The address is in use, or not this machine's.
    #[error("cannot listen on {address}: {cause}")]
    Bind {
        /// The address.
        address: SocketAddr,
        /// What the system said.
        cause: io::Error,
    },
    /// The certificate or its private key cannot be used.
    #[error("cannot use the TLS certificate and key: {0}")]
    Tls(String),
    /// The process already has a metrics recorder of another making.
    #[error("cannot record metrics: {0}")]
    Metrics(String),
    /// The transport failed.
    #[error("cannot serve: {0}")]
    Serve(String),
}

/// A server that has its sockets, and answers once it is given a node. Calls made before that wait.
pub struct Server {
    config: Config,
    transport: transport::Server,
    listener: TcpListener,
    metrics: Option<(TcpListener, PrometheusHandle)>,
}

impl Server {
    /// Checks the configuration and takes its addresses.
    ///
    /// If it asks for metrics, this installs the process's recorder. Make the node afterwards, so that its
    /// metrics are recorded too.
    pub async fn bind(mut config: Config) -> Result<Self, Error> {
        config.check()?;
        let mut transport = transport::Server::builder()
            .accept_http1(true)
            .http2_keepalive_interval(Some(KEEP_ALIVE))
            .http2_keepalive_timeout(Some(KEEP_ALIVE))
            .max_concurrent_streams(STREAMS_PER_CONNECTION);
        if let Some(tls) = &config.tls {
            let tls = ServerTlsConfig::new().identity(tls.0.clone()).timeout(HANDSHAKE_TIMEOUT);
            transport = transport.tls_config(tls).map_err(|error| Error::Tls(cause(&error)))?;
        }
        let listener = listen(&mut config.listen).await?;
        let metrics = match &mut config.metrics_listen {
            Some(address) => Some((listen(address).await?, metrics::install()?)),
            None => None,
        };
        Ok(Self { config, transport, listener, metrics })
    }

    /// Where it serves gRPC and the inspector.
    pub fn local_address(&self) -> SocketAddr {
        self.config.listen
    }

    /// Where it serves metrics, if it does.
    pub fn metrics_address(&self) -> Option<SocketAddr> {
        self.config.metrics_listen
    }

    /// Its gRPC address as a URL.
    pub fn url(&self) -> String {
        format!("{}://{}", if self.config.tls.is_some() { "https" } else { "http" }, self.config.listen)
    }

    /// Serves until `shutdown` completes, and then drains: watchers are told their cursors, calls in
    /// progress finish, and the node is shut down.
    pub async fn serve(self, node: Node, shutdown: impl Future<Output = ()>) -> Result<(), Error> {
        self.announce();
        let guard = Guard::of(&self.config);
        let Self { config: Config { key, limits, node_ca_certificate, .. }, transport, listener, metrics } =
            self;
        // Dropping the set stops the task.
        let mut tasks = JoinSet::new();
        if let Some((listener, recorder)) = metrics {
            tasks.spawn(metrics::serve(listener, recorder));
        }

        let (mut health, health_service) = health_reporter();
        for service in services() {
            health.set_service_status(service, ServingStatus::Serving).await;
        }
        let unusable = |error: tonic_reflection::server::Error| Error::Serve(error.to_string());
        let (current, older) = (reflection().build_v1(), reflection().build_v1alpha());
        let routes = Service::new(node.clone(), limits)
            .routes()
            .add_service(health_service.max_decoding_message_size(SMALL_MESSAGE_BYTES))
            .add_service(current.map_err(unusable)?.max_decoding_message_size(SMALL_MESSAGE_BYTES))
            .add_service(older.map_err(unusable)?.max_decoding_message_size(SMALL_MESSAGE_BYTES));

        let incoming = TcpIncoming::from(listener).with_nodelay(Some(true)).with_keepalive(Some(KEEP_ALIVE));
        let incoming = incoming.then(|accepted| async {
            if let Err(error) = &accepted {
                tracing::warn!(%error, "cannot accept a connection");
                time::sleep(ACCEPT_PAUSE).await;
            }
            accepted.map(Corked::new)
        });
        let (stop, stopped) = oneshot::channel::<()>();
        let stopped = async {
            let _ = stopped.await;
        };
        let gate = Gate::new(routes, key, limits, Relay::new(node.clone(), node_ca_certificate));
        let mut serving =
            pin!(transport.serve_with_incoming_shutdown(Porch::new(gate, guard), incoming, stopped));

        // Calls are still accepted during a hand-over.
        let shutdown = async {
            shutdown.await;
            node.hand_over().await;
        };
        let outcome = tokio::select! {
            outcome = &mut serving => outcome,
            () = shutdown => {
                tracing::info!("draining");
                for service in services() {
                    health.set_service_status(service, ServingStatus::NotServing).await;
                    // This ends health watches, which would otherwise hold their connections open.
                    health.clear_service_status(service).await;
                }
                node.drain();
                drop(stop);
                time::timeout(Duration::from_secs(limits.drain_seconds), serving).await.unwrap_or_else(|_| {
                    tracing::warn!("stopping with calls still open");
                    Ok(())
                })
            }
        };
        node.shutdown().await;
        tracing::info!("stopped");
        outcome.map_err(|error| Error::Serve(cause(&error)))
    }

    fn announce(&self) {
        let Config { listen, key, tls, .. } = &self.config;
        tracing::info!(url = self.url(), tokens = key.is_some(), "listening");
        match (is_loopback(*listen), key, tls) {
            (false, None, _) => tracing::warn!("there is no key: whoever can connect can act as any agent"),
            (false, Some(_), None) => tracing::warn!("there is no TLS: tokens cross the network unencrypted"),
            _ => {}
        }
    }
}

impl fmt::Debug for Server {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Server").field("config", &self.config).finish_non_exhaustive()
    }
}

/// Binds, and fills in the port if it was left to the system.
async fn listen(address: &mut SocketAddr) -> Result<TcpListener, Error> {
    let wanted = *address;
    let failed = |cause| Error::Bind { address: wanted, cause };
    let listener = TcpListener::bind(wanted).await.map_err(failed)?;
    *address = listener.local_addr().map_err(failed)?;
    Ok(listener)
}

/// The names whose health can be asked: the empty one, for the whole server, and each service's.
fn services() -> std::collections::BTreeSet<&'static str> {
    guildhall_proto::PATHS.iter().filter_map(|path| path.split('/').nth(1)).chain([""]).collect()
}

fn reflection() -> tonic_reflection::server::Builder<'static> {
    tonic_reflection::server::Builder::configure()
        .register_encoded_file_descriptor_set(FILE_DESCRIPTOR_SET)
        .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
}

/// The transport's errors say only "transport error", and keep the rest in their source.
fn cause(error: &transport::Error) -> String {
    std::error::Error::source(error).unwrap_or(error).to_string()
}
