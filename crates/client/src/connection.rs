//! Opening a connection.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, RwLock};
use std::time::{Duration, Instant};

use guildhall_proto::metadata;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};

use crate::{Client, Error, hosts::Hosts};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const KEEP_ALIVE: Duration = Duration::from_secs(20);
/// Takes the place of both when there is another server to turn to.
const FAIL_OVER: Duration = Duration::from_secs(2);
/// How long a server that was unavailable gets no call for being an artifact's host.
const SHUN: Duration = Duration::from_secs(30);

/// What the clones of a client share.
#[derive(Debug)]
pub(crate) struct Connection {
    /// At least one.
    servers: Vec<Server>,
    /// How many times it has turned to the next server.
    turns: AtomicUsize,
    /// Present if there is a choice of servers, and a call that fails on one is retried.
    pub(crate) hosts: Option<Hosts>,
    pub(crate) patience: Duration,
}

#[derive(Debug)]
struct Server {
    url: String,
    channel: Channel,
    failed_at: RwLock<Option<Instant>>,
}

/// Where a call went, and at which turn, so that calls which fail together move on by only one server.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Link {
    pub(crate) server: usize,
    turn: usize,
}

impl Connection {
    /// The way to an artifact's host if that is known and well, and otherwise to the server whose turn it is.
    pub(crate) fn link(&self, host: Option<usize>) -> (Channel, Link) {
        let is_well = |server: &usize| {
            let failed_at = self.servers[*server].failed_at.read();
            failed_at.is_ok_and(|at| at.is_none_or(|at| at.elapsed() > SHUN))
        };
        let turn = self.turns.load(Relaxed);
        let server = host.filter(is_well).unwrap_or(turn % self.servers.len());
        (self.servers[server].channel.clone(), Link { server, turn })
    }

    /// The number of the server with this URL. No reply can send calls to one that the user did not name.
    pub(crate) fn find(&self, url: &str) -> Option<usize> {
        self.servers.iter().position(|server| server.url.trim_end_matches('/') == url.trim_end_matches('/'))
    }

    /// Makes the error of a call, given its server's URL. If that is unavailable, later calls go to another.
    pub(crate) fn failed(&self, Link { server, turn }: Link, error: impl FnOnce(&str) -> Error) -> Error {
        let error = error(&self.servers[server].url);
        if error.code() == tonic::Code::Unavailable {
            if let Ok(mut failed_at) = self.servers[server].failed_at.write() {
                *failed_at = Some(Instant::now());
            }
            if server == turn % self.servers.len() {
                let _ = self.turns.compare_exchange(turn, turn.wrapping_add(1), Relaxed, Relaxed);
            }
        }
        error
    }
}

/// The settings of a connection; see [`Client::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    urls: Vec<String>,
    authority: Option<Certificate>,
    patience: Duration,
}

impl Builder {
    pub(crate) fn new(urls: &str) -> Self {
        let complete = |url: &str| if url.contains("://") { url.to_owned() } else { format!("http://{url}") };
        Self {
            urls: urls.split(',').map(str::trim).map(complete).collect(),
            authority: None,
            patience: Duration::from_secs(10),
        }
    }

    /// Trusts this PEM certificate instead of the system's authorities. The URL must be `https`.
    pub fn ca_certificate(mut self, pem: impl AsRef<[u8]>) -> Self {
        self.authority = Some(Certificate::from_pem(pem));
        self
    }

    /// How long to go on retrying a call or resuming a watch: ten seconds, unless set. With zero, nothing is
    /// retried and operations get no request id of the client's making.
    pub fn retry_for(mut self, patience: Duration) -> Self {
        self.patience = patience;
        self
    }

    /// Connects, and fails at once if no server is there.
    pub async fn connect(self) -> Result<Client, Error> {
        let endpoints = self.urls.iter().map(|url| self.endpoint(url)).collect::<Result<Vec<_>, _>>()?;
        let server = |(url, endpoint): (String, &Endpoint)| Server {
            url,
            channel: endpoint.connect_lazy(),
            failed_at: RwLock::default(),
        };
        let mut servers: Vec<_> = self.urls.into_iter().zip(&endpoints).map(server).collect();
        let mut failure = None;
        for (turn, endpoint) in endpoints.iter().enumerate() {
            match endpoint.connect().await {
                Ok(channel) => {
                    servers[turn].channel = channel;
                    let hosts = (servers.len() > 1 && !self.patience.is_zero()).then(Hosts::new);
                    let connection =
                        Connection { servers, turns: turn.into(), hosts, patience: self.patience };
                    return Ok(Client::new(Arc::new(connection)));
                }
                Err(error) => {
                    failure = failure.or_else(|| Some(Error::connection(&servers[turn].url, &error)))
                }
            }
        }
        Err(failure.unwrap_or_else(|| Error::Configuration("no server address is given".into())))
    }

    fn endpoint(&self, url: &str) -> Result<Endpoint, Error> {
        let (timeout, keep_alive) =
            if self.urls.len() > 1 { (FAIL_OVER, FAIL_OVER) } else { (CONNECT_TIMEOUT, KEEP_ALIVE) };
        let unusable =
            |why: &str| Error::Configuration(format!("cannot use the server address {url:?}: {why}"));
        let endpoint = Endpoint::from_shared(url.to_owned())
            .map_err(|_| unusable("it should look like http://127.0.0.1:7707"))?
            .connect_timeout(timeout)
            .tcp_nodelay(true)
            .http2_keep_alive_interval(keep_alive / 2)
            .keep_alive_timeout(keep_alive)
            .http2_max_header_list_size(metadata::WHOLE_TRAILER_BYTES);
        Ok(match (endpoint.uri().scheme_str(), self.authority.clone()) {
            (Some("http"), None) => endpoint,
            (Some("http"), Some(_)) => return Err(unusable("a CA certificate needs an https address")),
            (Some("https"), authority) => {
                // An IPv6 host comes in brackets, which are no part of the name on its certificate.
                let host = endpoint.uri().host().unwrap_or_default().trim_matches(['[', ']']);
                let tls = ClientTlsConfig::new().domain_name(host).timeout(timeout);
                let tls = match authority {
                    Some(certificate) => tls.ca_certificate(certificate),
                    None => tls.with_native_roots(),
                };
                endpoint.tls_config(tls).map_err(|error| {
                    let cause = std::error::Error::source(&error).unwrap_or(&error);
                    Error::Configuration(format!("cannot set up TLS for {url}: {cause}"))
                })?
            }
            _ => return Err(unusable("it should begin with http:// or https://")),
        })
    }
}
