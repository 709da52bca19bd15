//! The flags that make a server a node of a cluster.

use std::net::SocketAddr;
use std::path::PathBuf;

use anyhow::{Context, ensure};
use clap::value_parser;
use guildhall_node::{ClusterConfig, EtcdConfig};
use guildhall_server::Key;

use crate::files::read_credential;
use crate::secrets;

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Cluster")]
pub(super) struct ClusterArgs {
    /// Be a node of the cluster whose data is in this etcd; give all its members' client URLs
    #[arg(long, value_name = "URL,…", env = "GUILDHALL_ETCD", value_delimiter = ',')]
    etcd: Vec<String>,
    /// Where the other nodes reach this one [default: the address that it listens on]
    #[arg(long, value_name = "URL", env = "GUILDHALL_ADVERTISE", requires = "etcd")]
    advertise: Option<String>,
    /// The node's name, by which artifacts are pinned to it [default: the host and port that it advertises]
    #[arg(long, value_name = "NAME", env = "GUILDHALL_NODE_NAME", requires = "etcd")]
    node_name: Option<String>,
    /// How long the node may be silent before its artifacts move
    #[arg(long, value_name = "SECONDS", env = "GUILDHALL_LEASE_SECONDS", default_value_t = ClusterConfig::LEASE_SECONDS)]
    #[arg(value_parser = value_parser!(u32).range(2..=3600))]
    lease_seconds: u32,
    /// A PEM certificate to trust for the other nodes' https, instead of the system's authorities
    #[arg(long, value_name = "FILE", env = "GUILDHALL_NODE_CA_CERT", requires = "etcd")]
    node_ca_cert: Option<PathBuf>,
    /// What the cluster's keys in etcd begin with
    #[arg(long, value_name = "PREFIX", env = "GUILDHALL_ETCD_PREFIX", default_value = ClusterConfig::PREFIX)]
    etcd_prefix: String,
    /// A PEM certificate to trust for etcd's https, instead of the system's authorities
    #[arg(long, value_name = "FILE", env = "GUILDHALL_ETCD_CA_CERT", requires = "etcd")]
    etcd_ca_cert: Option<PathBuf>,
    /// A PEM client certificate to show etcd
    #[arg(long, value_name = "FILE", env = "GUILDHALL_ETCD_CERT", requires_all = ["etcd", "etcd_key"])]
    etcd_cert: Option<PathBuf>,
    /// That certificate's PEM private key
    #[arg(long, value_name = "FILE", env = "GUILDHALL_ETCD_KEY", requires = "etcd_cert")]
    etcd_key: Option<PathBuf>,
    /// The etcd user to be
    #[arg(long, value_name = "NAME", env = "GUILDHALL_ETCD_USER", requires = "etcd")]
    etcd_user: Option<String>,
    /// A file with that user's password; GUILDHALL_ETCD_PASSWORD may hold the password itself
    #[arg(long, value_name = "FILE", env = "GUILDHALL_ETCD_PASSWORD_FILE", requires = "etcd_user")]
    etcd_password_file: Option<PathBuf>,
}

impl ClusterArgs {
    pub(super) fn is_wanted(&self) -> bool {
        !self.etcd.is_empty()
    }

    pub(super) fn node_authority(&self) -> anyhow::Result<Option<Vec<u8>>> {
        certificate(&self.node_ca_cert)
    }

    /// For a server that listens at this address, and has this URL.
    pub(super) fn config(&self, address: SocketAddr, url: String) -> anyhow::Result<ClusterConfig> {
        ensure!(
            self.advertise.is_some() || !address.ip().is_unspecified(),
            "other nodes cannot reach {address}; say where they can with --advertise"
        );
        let scheme = url.split_inclusive("//").next().unwrap_or_default();
        let url = match &self.advertise {
            Some(given) if given.contains("://") => given.clone(),
            Some(given) => format!("{scheme}{given}"),
            None => url.clone(),
        };
        ensure!(
            guildhall_server::is_node_url(&url),
            "cannot advertise {url:?}: it should look like http://10.0.0.1:7707"
        );

        let mut etcd = EtcdConfig::new(self.etcd.iter().map(|url| url.trim().to_owned()).collect());
        etcd.ca_certificate = certificate(&self.etcd_ca_cert)?;
        let key = self.etcd_key.as_ref().map(|path| read_credential(path, "private key")).transpose()?;
        etcd.identity = certificate(&self.etcd_cert)?.zip(key);
        if let Some(user) = &self.etcd_user {
            let password = secrets::etcd_password(self.etcd_password_file.as_deref())?
                .context("--etcd-user needs --etcd-password-file or GUILDHALL_ETCD_PASSWORD")?;
            etcd.user = Some((user.clone(), password));
        }

        let mut config = ClusterConfig::new(etcd, url, Key::generate_secret()?);
        config.name = self.node_name.clone().unwrap_or(config.name);
        config.prefix.clone_from(&self.etcd_prefix);
        config.lease_seconds = self.lease_seconds;
        Ok(config)
    }
}

fn certificate(path: &Option<PathBuf>) -> anyhow::Result<Option<Vec<u8>>> {
    path.as_ref().map(|path| read_credential(path, "certificate")).transpose()
}
