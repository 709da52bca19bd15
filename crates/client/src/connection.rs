//! Opening a connection.

use std::{sync::Arc, time::Duration};

use guildhall_proto::metadata;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};

use crate::{Client, Error};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(10);
const KEEP_ALIVE: Duration = Duration::from_secs(20);

/// What the clones of a client share.
#[derive(Debug)]
pub(crate) struct Connection {
    pub(crate) channel: Channel,
    pub(crate) url: String,
    pub(crate) patience: Duration,
}

/// The settings of a connection; see [`Client::builder`].
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    url: String,
    authority: Option<Certificate>,
    patience: Duration,
}

impl Builder {
    pub(crate) fn new(url: &str) -> Self {
        let url = if url.contains("://") { url.to_owned() } else { format!("http://{url}") };
        Self { url, authority: None, patience: Duration::from_secs(10) }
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

    /// Connects, and fails at once if the server is not there.
    pub async fn connect(self) -> Result<Client, Error> {
        let Self { url, authority, patience } = self;
        let unusable =
            |why: &str| Error::Configuration(format!("cannot use the server address {url:?}: {why}"));
        let endpoint = Endpoint::from_shared(url.clone())
            .map_err(|_| unusable("it should look like http://127.0.0.1:7707"))?
            .connect_timeout(CONNECT_TIMEOUT)
            .tcp_nodelay(true)
            .http2_keep_alive_interval(KEEP_ALIVE)
            .http2_max_header_list_size(metadata::WHOLE_TRAILER_BYTES);
        let endpoint = match (endpoint.uri().scheme_str(), authority) {
            (Some("http"), None) => endpoint,
            (Some("http"), Some(_)) => return Err(unusable("a CA certificate needs an https address")),
            (Some("https"), authority) => {
                // An IPv6 host comes in brackets, which are no part of the name on its certificate.
                let host = endpoint.uri().host().unwrap_or_default().trim_matches(['[', ']']);
                let tls = ClientTlsConfig::new().domain_name(host).timeout(CONNECT_TIMEOUT);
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
        };
        let channel = endpoint.connect().await.map_err(|error| Error::connection(&url, &error))?;
        Ok(Client::new(Arc::new(Connection { channel, url, patience })))
    }
}
