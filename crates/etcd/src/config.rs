use std::fmt;
use std::time::Duration;

use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint, Identity};

use crate::Error;
use crate::error::root_cause;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// etcd hangs up on those who ping more often than every five seconds.
const PING: Duration = Duration::from_secs(6);

/// How to reach etcd. Its `Debug` form shows no secret.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Config {
    /// The members' client URLs, in the order in which to try them.
    pub endpoints: Vec<String>,
    /// A PEM certificate to trust for `https`, instead of the system's authorities.
    pub ca_certificate: Option<Vec<u8>>,
    /// A PEM certificate to present, and its private key.
    pub identity: Option<(Vec<u8>, Vec<u8>)>,
    /// A user's name and password.
    pub user: Option<(String, String)>,
}

impl Config {
    /// These endpoints, with no credentials.
    pub fn new(endpoints: Vec<String>) -> Self {
        Self { endpoints, ..Self::default() }
    }

    pub(crate) fn channel(&self, url: &str) -> Result<Channel, Error> {
        let unusable =
            |why: &str| Error::Configuration(format!("cannot use the etcd address {url:?}: {why}"));
        let full = if url.contains("://") { url.to_owned() } else { format!("http://{url}") };
        let endpoint = Endpoint::from_shared(full)
            .map_err(|_| unusable("it should look like http://127.0.0.1:2379"))?
            .connect_timeout(CONNECT_TIMEOUT)
            .http2_keep_alive_interval(PING)
            .keep_alive_timeout(PING);
        let endpoint = match endpoint.uri().scheme_str() {
            Some("http") if self.ca_certificate.is_none() && self.identity.is_none() => endpoint,
            Some("http") => return Err(unusable("certificates need an https address")),
            Some("https") => {
                let host = endpoint.uri().host().unwrap_or_default().trim_matches(['[', ']']);
                let mut tls = ClientTlsConfig::new().domain_name(host).timeout(CONNECT_TIMEOUT);
                tls = match &self.ca_certificate {
                    Some(pem) => tls.ca_certificate(Certificate::from_pem(pem)),
                    None => tls.with_native_roots(),
                };
                if let Some((certificate, key)) = &self.identity {
                    tls = tls.identity(Identity::from_pem(certificate, key));
                }
                endpoint.tls_config(tls).map_err(|error| unusable(&root_cause(&error)))?
            }
            _ => return Err(unusable("it should begin with http:// or https://")),
        };
        Ok(endpoint.connect_lazy())
    }
}

impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Config").field("endpoints", &self.endpoints).finish_non_exhaustive()
    }
}
