use std::fs::OpenOptions;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{Context, bail};
use guildhall_server::{Key, Subject};

use crate::output::{note, say};
use crate::{Outcome, secrets};

/// Issue a signed token for an agent or an administrator, or make the key that signs them
///
/// No server is needed: any server that has the same key accepts the token until it expires.
#[derive(clap::Args)]
#[command(
    group = clap::ArgGroup::new("what").required(true).args(["agent", "admin", "new_key"]),
    after_help = "Examples:\n  guildhall token --key-file guildhall.key --new-key\n  \
        guildhall token --key-file guildhall.key --org paper ana > ana.token"
)]
pub(crate) struct Args {
    /// The agent whom the token names
    #[arg(requires = "org")]
    agent: Option<String>,
    /// The agent's organisation
    #[arg(long, value_name = "ID", env = "GUILDHALL_ORG")]
    org: Option<String>,
    /// Issue an administrator's token, which may create organisations and act as the owner of any
    #[arg(long)]
    admin: bool,
    /// How long the token lasts, such as 90m or 30 days
    #[arg(long, value_name = "DURATION", env = "GUILDHALL_EXPIRES", default_value = "1 day")]
    #[arg(value_parser = crate::duration)]
    expires: Duration,
    /// A file with the server's key; GUILDHALL_KEY may hold the key itself
    #[arg(long, value_name = "FILE", env = "GUILDHALL_KEY_FILE")]
    key_file: Option<PathBuf>,
    /// Write a random key to --key-file, which must not exist yet
    #[arg(long, requires = "key_file")]
    new_key: bool,
}

pub(crate) fn run(args: &Args) -> Outcome {
    if let (true, Some(path)) = (args.new_key, &args.key_file) {
        write_key(path).with_context(|| format!("cannot create the key file {}", path.display()))?;
        note(format_args!("wrote a new key to {}", path.display()));
        return Ok(ExitCode::SUCCESS);
    }
    let Some(key) = secrets::key(args.key_file.as_deref())? else {
        bail!("a token is signed with the server's key: pass --key-file, and --new-key to make one first");
    };
    let subject = match (&args.agent, &args.org) {
        (Some(agent), Some(org)) => Subject::Agent { organisation: org.parse()?, agent: agent.parse()? },
        _ if args.admin => Subject::Administrator,
        _ => bail!("name an agent and its --org, or pass --admin"),
    };
    say(key.issue(&subject, args.expires)?)?;
    Ok(ExitCode::SUCCESS)
}

fn write_key(path: &Path) -> anyhow::Result<()> {
    let secret = Key::generate_secret()?;
    let mut options = OpenOptions::new();
    options.write(true).create_new(true);
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    let mut file = options.open(path)?;
    writeln!(file, "{secret}")?;
    Ok(file.sync_all()?)
}
