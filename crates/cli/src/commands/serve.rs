mod cluster;
mod limits;
mod logging;
mod organisations;

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};
use clap::builder::BoolishValueParser;
use guildhall_node::Node;
use guildhall_server::{Config, DEFAULT_ADDRESS, Server, Tls};
use tracing::info;

use crate::files::read_credential;
use crate::output::{say, unless_closed};
use crate::{Outcome, secrets, signals};
use cluster::ClusterArgs;
use limits::LimitArgs;
use logging::LogArgs;

const DEFAULT_DATA: &str = "guildhall-data";

/// Host organisations over gRPC
///
/// Prints `listening on URL` once it is ready. SIGTERM or Ctrl-C lets the calls under way finish, and stops it.
#[derive(clap::Args)]
#[command(after_help = "The limits have flags too: see --help.", after_long_help = "")]
pub(crate) struct Args {
    /// MOISE specifications (.xml) or JaCaMo projects (.jcm). Each organisation is created, owned by admin,
    /// unless it exists
    #[arg(value_name = "SPEC")]
    specs: Vec<PathBuf>,
    /// The address to listen on; port 0 takes any free port. Other than loopback needs a key or --insecure
    #[arg(long, value_name = "ADDR", env = "GUILDHALL_LISTEN", default_value = DEFAULT_ADDRESS.to_string())]
    #[arg(value_parser = address)]
    listen: SocketAddr,
    /// The folder in which to keep the data [default: ./guildhall-data]
    #[arg(long, value_name = "DIR", env = "GUILDHALL_DATA")]
    data: Option<PathBuf>,
    /// Keep nothing: all is lost when the server stops
    #[arg(long, env = "GUILDHALL_MEMORY", value_parser = BoolishValueParser::new())]
    memory: bool,

    /// Accept only tokens signed with the key in this file; GUILDHALL_KEY may hold the key itself
    #[arg(long, value_name = "FILE", env = "GUILDHALL_KEY_FILE", help_heading = "Access")]
    key_file: Option<PathBuf>,
    /// Listen beyond loopback with no key, believing whatever name a caller gives
    #[arg(long, env = "GUILDHALL_INSECURE", value_parser = BoolishValueParser::new(), help_heading = "Access")]
    insecure: bool,
    /// Serve TLS with this PEM certificate chain
    #[arg(
        long,
        value_name = "FILE",
        env = "GUILDHALL_TLS_CERT",
        requires = "tls_key",
        help_heading = "Access"
    )]
    tls_cert: Option<PathBuf>,
    /// The certificate's PEM private key
    #[arg(
        long,
        value_name = "FILE",
        env = "GUILDHALL_TLS_KEY",
        requires = "tls_cert",
        help_heading = "Access"
    )]
    tls_key: Option<PathBuf>,

    /// Serve Prometheus metrics at /metrics on this address
    #[arg(long, value_name = "ADDR", env = "GUILDHALL_METRICS_LISTEN", value_parser = address)]
    #[arg(help_heading = "Monitoring")]
    metrics_listen: Option<SocketAddr>,
    #[command(flatten)]
    log: LogArgs,
    #[command(flatten)]
    cluster: ClusterArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

fn address(text: &str) -> Result<SocketAddr, String> {
    let hint = format!("write it as HOST:PORT, such as {DEFAULT_ADDRESS}");
    text.to_socket_addrs().map_err(|error| format!("{error}; {hint}"))?.next().ok_or(hint)
}

pub(crate) async fn run(args: Args) -> Outcome {
    ensure!(!(args.memory && args.data.is_some()), "choose one of --memory and --data (GUILDHALL_DATA)");
    ensure!(
        !(args.cluster.is_wanted() && (args.memory || args.data.is_some())),
        "a cluster keeps its data in etcd, so --etcd goes with neither --memory nor --data"
    );
    args.log.install()?;
    signals::survive_file_size_limit()?;

    // All that can be wrong with the arguments shows before anything is written.
    let config = args.config()?;
    let limits = config.limits.node;
    let setups = organisations::read(&args.specs, &limits.specification)?;
    let server = Server::bind(config).await?;

    let node = if args.cluster.is_wanted() {
        let cluster = args.cluster.config(server.local_address(), server.url())?;
        Node::join(cluster, limits).await.context("cannot join the cluster")?
    } else if args.memory {
        Node::in_memory(limits)
    } else {
        let folder = args.data.unwrap_or_else(|| DEFAULT_DATA.into());
        Node::open(&folder, limits)
            .await
            .with_context(|| format!("cannot use the data in {}", folder.display()))?
    };
    for (path, setup) in setups {
        if let Err(error) = organisations::host(&node, setup).await {
            node.shutdown().await;
            return Err(error.context(format!("cannot set up {}", path.display())));
        }
    }

    let stop = signals::stop_request()?;
    unless_closed(say(format_args!("listening on {}", server.url())))?;
    if let Some(address) = server.metrics_address() {
        unless_closed(say(format_args!("metrics on http://{address}/metrics")))?;
    }
    info!(url = server.url(), "open the inspector in a browser");
    let stop = async {
        stop.await;
        // Whoever asks twice does not want to wait. All that was acknowledged is on disk already.
        if let Ok(again) = signals::stop_request() {
            tokio::spawn(async {
                again.await;
                std::process::exit(signals::INTERRUPTED.into());
            });
        }
    };
    server.serve(node, stop).await?;
    Ok(ExitCode::SUCCESS)
}

impl Args {
    fn config(&self) -> anyhow::Result<Config> {
        let mut config = Config::default();
        config.listen = self.listen;
        config.metrics_listen = self.metrics_listen;
        config.key = secrets::key(self.key_file.as_deref())?;
        config.node_ca_certificate = self.cluster.node_authority()?;
        config.insecure = self.insecure;
        config.limits = self.limits.0;
        if let (Some(chain), Some(key)) = (&self.tls_cert, &self.tls_key) {
            let (chain, key) = (read_credential(chain, "certificate")?, read_credential(key, "private key")?);
            config.tls = Some(Tls::from_pem(chain, key));
        }
        Ok(config)
    }
}
