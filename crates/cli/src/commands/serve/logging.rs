//! The server's log, on standard error.

use std::io::{self, IsTerminal};

use anyhow::{Context, anyhow};
use tracing_subscriber::EnvFilter;

#[derive(clap::Args)]
#[group(skip)]
pub(super) struct LogArgs {
    /// What to log: a level (error, warn, info, debug, trace), or filters such as info,guildhall_node=debug
    #[arg(
        long,
        value_name = "FILTER",
        env = "GUILDHALL_LOG",
        default_value = "info",
        help_heading = "Monitoring"
    )]
    log: String,
    /// How to write the log, which goes to standard error
    #[arg(long, value_name = "FORMAT", env = "GUILDHALL_LOG_FORMAT", default_value = "text")]
    #[arg(help_heading = "Monitoring")]
    log_format: Format,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Text,
    Json,
}

impl LogArgs {
    pub(super) fn install(&self) -> anyhow::Result<()> {
        // The HTTP/2 library traces header blocks, and with them tokens.
        let filter = EnvFilter::try_new(format!("{},h2=info", self.log));
        let logger = tracing_subscriber::fmt()
            .with_env_filter(filter.with_context(|| format!("cannot use --log {:?}", self.log))?)
            .with_writer(io::stderr)
            .with_ansi(io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none())
            // Its own complaint about a closed standard error would go there too, and panic.
            .log_internal_errors(false);
        match self.log_format {
            Format::Text => logger.try_init(),
            Format::Json => logger.json().with_ansi(false).flatten_event(true).try_init(),
        }
        .map_err(|error| anyhow!(error))
    }
}
