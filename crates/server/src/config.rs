//! How to run a server.

use std::fmt;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};

use tonic::transport::Identity;

use crate::{Error, Key, Limits};

/// Where a server listens unless told otherwise.
pub const DEFAULT_ADDRESS: SocketAddr = SocketAddr::new(IpAddr::V4(Ipv4Addr::LOCALHOST), 7707);

/// How to run a server. The default is on loopback, with no key, TLS or metrics.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Config {
    /// Where to serve gRPC. Port 0 picks a free one.
    pub listen: SocketAddr,
    /// Where to serve Prometheus metrics, at `/metrics`, over plain HTTP and to anyone.
    pub metrics_listen: Option<SocketAddr>,
    /// Checks the token that every call must then carry. Without it, callers name themselves.
    pub key: Option<Key>,
    /// Allows listening beyond loopback with no key.
    pub insecure: bool,
    /// Encrypts connections.
    pub tls: Option<Tls>,
    /// In a cluster, a PEM certificate to trust for the other nodes, instead of the system's authorities.
    pub node_ca_certificate: Option<Vec<u8>>,
    /// What callers may cost.
    pub limits: Limits,
}

impl Default for Config {
    fn default() -> Self {
        let limits = Limits::default();
        Self {
            listen: DEFAULT_ADDRESS,
            metrics_listen: None,
            key: None,
            insecure: false,
            tls: None,
            node_ca_certificate: None,
            limits,
        }
    }
}

impl Config {
    pub(crate) fn check(&self) -> Result<(), Error> {
        let guarded = self.key.is_some() || self.insecure;
        let mut addresses = [self.listen].into_iter().chain(self.metrics_listen);
        if let Some(address) = addresses.find(|address| !guarded && !is_loopback(*address)) {
            return Err(Error::Unguarded(address));
        }
        match Limits::ALL.iter().find(|limit| (limit.get)(&self.limits) == 0) {
            Some(limit) => Err(Error::ZeroLimit(limit.name)),
            None => Ok(()),
        }
    }
}

/// Whether the nodes of a cluster could reach one another at a URL of this form.
pub fn is_node_url(url: &str) -> bool {
    url.parse::<http::Uri>().is_ok_and(|uri| {
        matches!(uri.scheme_str(), Some("http" | "https"))
            && uri.host().is_some_and(|host| !host.is_empty())
            && uri.path() == "/"
    })
}

pub(crate) fn is_loopback(address: SocketAddr) -> bool {
    address.ip().to_canonical().is_loopback()
}

/// A server's certificate and private key. Its `Debug` form shows neither.
#[derive(Clone)]
pub struct Tls(pub(crate) Identity);

impl Tls {
    /// From a chain of certificates, the server's own first, and its key. They are checked on binding.
    pub fn from_pem(certificates: impl AsRef<[u8]>, private_key: impl AsRef<[u8]>) -> Self {
        Self(Identity::from_pem(certificates, private_key))
    }
}

impl fmt::Debug for Tls {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tls").finish_non_exhaustive()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn listening_beyond_loopback_needs_a_key_or_insecure() {
        let at = |address: &str| Config { listen: address.parse().unwrap(), ..Config::default() };
        for address in ["127.0.0.1:1", "127.8.8.8:1", "[::1]:1", "[::ffff:127.0.0.1]:1"] {
            assert!(at(address).check().is_ok(), "{address}");
        }
        for address in ["0.0.0.0:1", "[::]:1", "192.0.2.1:1", "[::ffff:192.0.2.1]:1"] {
            assert!(matches!(at(address).check(), Err(Error::Unguarded(_))), "{address}");
            let metrics = Config { metrics_listen: address.parse().ok(), ..Config::default() };
            assert!(matches!(metrics.check(), Err(Error::Unguarded(_))), "{address}");
            assert!(Config { insecure: true, ..at(address) }.check().is_ok());
            assert!(Config { key: Key::new(&[b'k'; 32]).ok(), ..at(address) }.check().is_ok());
        }
    }
}
