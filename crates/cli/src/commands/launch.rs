mod crew;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

use anyhow::{Context, bail, ensure};
use guildhall_client::{Code, v1};
use guildhall_institution::{Agent, Program};
use guildhall_logic::{Evaluation, Limits, suggest};
use guildhall_scenario::{read_file, read_program};

use crate::connection::{Connection, ServerArgs};
use crate::output::{count, note, say};
use crate::{Outcome, signals};

/// Start the agent programs that an institution declares, on this machine, against a server
///
/// Creates the institution first, and its organisation, if the server lacks them. Each program finds out who and
/// where it is from GUILDHALL_AGENT, GUILDHALL_INSTITUTION, GUILDHALL_ENVIRONMENTS, GUILDHALL_ORG and
/// GUILDHALL_SERVER, and is given its own GUILDHALL_TOKEN if there is a key. The exit status is 1 if any fails.
#[derive(clap::Args)]
pub(crate) struct Args {
    /// A .2opl file with an `Agents:` section
    file: PathBuf,
    /// Start only these agents
    #[arg(value_name = "AGENT")]
    agents: Vec<String>,
    /// The institution's id; the file's name without its extension by default
    #[arg(long, value_name = "ID")]
    institution: Option<String>,
    /// Where to look for the programs before PATH; the file's folder by default
    #[arg(long, value_name = "DIR")]
    programs: Option<PathBuf>,
    /// The most programs to start
    #[arg(long, value_name = "N", default_value_t = 500)]
    max_agents: usize,
    /// Print each agent and its program, and start nothing
    #[arg(long)]
    dry_run: bool,
    /// Create the institution, and start nothing
    #[arg(long, conflicts_with_all = ["agents", "dry_run"])]
    create_only: bool,
    #[command(flatten)]
    server: ServerArgs,
}

/// What would let an agent be somebody else, or is about to be set afresh.
const WITHHELD: [&str; 5] = [
    "GUILDHALL_KEY",
    "GUILDHALL_KEY_FILE",
    "GUILDHALL_TOKEN",
    "GUILDHALL_TOKEN_FILE",
    "GUILDHALL_ENVIRONMENTS",
];

pub(crate) async fn run(args: Args) -> Outcome {
    // What to run is read from the user's own file, and never taken from a server.
    let (text, program) = read(&args.file)?;
    let agents = if args.create_only { Vec::new() } else { chosen(&program, &args)? };
    let folder = args.programs.as_deref().or(args.file.parent()).unwrap_or(Path::new(""));
    let mut paths = BTreeMap::new();
    for agent in &agents {
        if !paths.contains_key(&agent.program) {
            let path =
                find(&agent.program, folder).with_context(|| format!("cannot start {}", agent.name))?;
            paths.insert(agent.program.clone(), path);
        }
    }
    if args.dry_run {
        agents
            .iter()
            .try_for_each(|agent| say(format_args!("{} {}", agent.name, paths[&agent.program].display())))?;
        return Ok(ExitCode::SUCCESS);
    }

    let stem = args.file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
    let institution = args.institution.clone().unwrap_or(stem);
    let (connection, organisation) = args.server.open_or_create(&institution).await?;
    // A bare list of agents describes no institution: its environments are artifacts that exist already.
    if args.create_only || !program.actions().is_empty() {
        establish(&connection, &organisation, &institution, &args.file, &text).await?;
    }
    if args.create_only {
        return Ok(ExitCode::SUCCESS);
    }
    let mut commands = Vec::new();
    for agent in agents {
        let mut command = Command::new(&paths[&agent.program]);
        WITHHELD.iter().for_each(|name| _ = command.env_remove(name));
        let environments = agent.environments.as_ref().map(|names| {
            ("GUILDHALL_ENVIRONMENTS", names.iter().map(ToString::to_string).collect::<Vec<_>>().join(","))
        });
        let token = connection.token_for(&organisation.id, agent.name.as_str())?;
        command
            .envs(args.server.variables())
            .envs([("GUILDHALL_ORG", &organisation.id), ("GUILDHALL_INSTITUTION", &institution)])
            .env("GUILDHALL_AGENT", agent.name.as_str())
            .envs(environments.into_iter().chain(token.map(|token| ("GUILDHALL_TOKEN", token))));
        commands.push((agent.name.to_string(), command));
    }
    note(format_args!("starting {}", count(commands.len(), "agent")));
    crew::run(commands, signals::stop_request()?).await
}

fn read(file: &Path) -> anyhow::Result<(String, std::sync::Arc<Program>)> {
    let limits = guildhall_translator::Limits::default();
    let text = read_program(file, limits.bytes).map_err(anyhow::Error::msg)?.value;
    let Ok(program) = Program::compile(&text, Limits::default(), Evaluation::Incremental) else {
        let read = |path: &Path| read_file(path, limits.bytes);
        return Err(
            guildhall_translator::check_with(file, &limits, read, guildhall_institution::check).into()
        );
    };
    Ok((text, program))
}

fn chosen<'a>(program: &'a Program, args: &Args) -> anyhow::Result<Vec<&'a Agent>> {
    let file = args.file.display();
    let declared = program.agents().with_context(|| format!("{file} has no `Agents:` section"))?;
    let names = || declared.iter().map(|agent| agent.name.as_str());
    if let Some(name) = args.agents.iter().find(|name| !names().any(|known| known == *name)) {
        let hint = suggest(name, names()).map(|near| format!("; did you mean {near:?}?")).unwrap_or_default();
        bail!("{file} declares no agent {name:?}{hint}");
    }
    let is_chosen =
        |agent: &&Agent| args.agents.is_empty() || args.agents.iter().any(|name| name == agent.name.as_str());
    let agents: Vec<_> = declared.iter().filter(is_chosen).collect();
    let (number, most) = (agents.len(), args.max_agents);
    ensure!(
        number <= most,
        "that is {number} programs, and the most is {most}; name some agents, or raise --max-agents"
    );
    Ok(agents)
}

/// The executable that a program's name stands for.
fn find(program: &str, folder: &Path) -> anyhow::Result<PathBuf> {
    let own = std::path::absolute(folder.join(program))?;
    if own.is_file() {
        ensure!(is_executable(&own), "{} is not executable", own.display());
        return Ok(own);
    }
    let search =
        env::var_os("PATH").filter(|_| Path::new(program).components().count() == 1).unwrap_or_default();
    let folders = env::split_paths(&search).filter(|folder| folder.is_absolute());
    let mut candidates = folders.map(|folder| folder.join(format!("{program}{}", env::consts::EXE_SUFFIX)));
    candidates.find(|path| is_executable(path)).with_context(|| {
        format!(
            "there is no program {program:?} at {} or on PATH; --programs names another folder",
            own.display()
        )
    })
}

fn is_executable(path: &Path) -> bool {
    let Ok(metadata) = fs::metadata(path) else { return false };
    #[cfg(unix)]
    if std::os::unix::fs::PermissionsExt::mode(&metadata.permissions()) & 0o111 == 0 {
        return false;
    }
    metadata.is_file()
}

/// Creates the institution, unless it is there.
async fn establish(
    connection: &Connection,
    organisation: &v1::Organisation,
    id: &str,
    file: &Path,
    text: &str,
) -> anyhow::Result<()> {
    let owner = connection.agent(&organisation.id, &organisation.owner)?;
    match owner.create_institution(id, &file.file_name().unwrap_or_default().to_string_lossy(), text).await {
        Ok(_) => note(format_args!("created the institution {id} in {}", organisation.id)),
        Err(error) if error.code() == Code::AlreadyExists => ensure!(
            owner.program(id).await? == text,
            "{id} exists, and runs another program than {}; destroy it, or choose an id with --institution",
            file.display()
        ),
        Err(error) => return Err(error).with_context(|| format!("cannot create the institution {id}")),
    }
    Ok(())
}
