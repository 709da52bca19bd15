use std::path::Path;
use std::process::ExitCode;
use std::time::Duration;

use anyhow::{anyhow, bail, ensure};
use guildhall_artifact::{Change, Event, Operation};
use guildhall_client::{Error, to_json, v1};
use guildhall_logic::parse_term;
use guildhall_scenario::{Effect, Setup, Step, read_program};
use guildhall_server::wire;
use guildhall_translator::Limits;

use crate::connection::{Connection, ServerArgs};
use crate::output::{note, say, say_json, status, unless_closed};
use crate::{Outcome, files::read_setups, remote::refusal};

/// Perform one scenario step on a server
///
/// Prints what the step changed. If it is refused, prints `! reason` and exits with status 1. `load SPEC`
/// creates an organisation, and `advance DURATION` moves a manual clock.
#[derive(clap::Args)]
#[command(
    override_usage = "guildhall call [OPTIONS] AGENT OPERATION ARTIFACT [ARGUMENT]...",
    after_help = steps_help()
)]
pub(crate) struct Args {
    /// The words of the step, such as: ana adopt-role team editor
    #[arg(value_name = "STEP", required = true, allow_negative_numbers = true)]
    words: Vec<String>,
    /// Get the answer, but change nothing
    #[arg(long)]
    dry_run: bool,
    /// An id for the request: repeating it returns the first answer, and does nothing again
    #[arg(long, value_name = "ID")]
    request_id: Option<String>,
    /// Print the transaction, or the refusal, as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

/// The steps that scenarios and `call` share.
pub(crate) fn steps_help() -> String {
    let operations = Operation::USAGE.iter().map(|(name, usage)| format!("  AGENT {name} {usage}\n"));
    let operations: String = operations.collect();
    format!(
        "Steps:\n  load SPEC\n  advance DURATION\n{operations}An owner may end an operation with `for AGENT`."
    )
}

pub(crate) async fn run(args: Args) -> Outcome {
    let read = |name: &str| {
        let program = read_program(Path::new(name), Limits::default().bytes)?;
        program.warnings.iter().for_each(note);
        Ok(program.value)
    };
    let words: Vec<_> = args.words.iter().map(String::as_str).collect();
    let step = match words[..] {
        [line] => Step::parse(line, read),
        _ => Step::from_words(&words, read),
    };
    let step = step.map_err(|message| anyhow!(message))?;
    let reorganises = matches!(&step, Step::Command(command) if command.operation.reorganises());
    let mut call = match step {
        Step::Load(path) => return load(&args, &path).await,
        Step::Advance(milliseconds) => {
            args.server.organisation().await?.0.advance_clock(Duration::from_millis(milliseconds))
        }
        Step::Command(command) => {
            command.operation.successor().into_iter().flat_map(|next| next.warnings()).for_each(note);
            let (connection, organisation) = args.server.open().await?;
            connection.call(&organisation.id, &command)?
        }
        _ => bail!("this step can be used only in a scenario"),
    };
    if args.dry_run {
        call = call.dry_run();
    }
    if let Some(id) = &args.request_id {
        call = call.request_id(id);
    }

    let transaction = match call.await {
        Ok(transaction) => transaction,
        Err(error) => return refused(&args, error),
    };
    unless_closed(if args.json {
        say_json(&to_json(&transaction)?)
    } else {
        let changes = wire::changes(transaction.changes)?;
        let effect = Effect::of(&changes);
        if reorganises {
            note_reissued(&changes, &effect);
        }
        effect.lines().try_for_each(say)
    })?;
    for failure in &transaction.failures {
        note(format_args!("error: a deadline could not be processed: {}", failure.message));
    }
    Ok(status(transaction.failures.is_empty()))
}

/// An instance that ends and starts again is no net change, but its deadline has moved.
fn note_reissued(changes: &[Change], effect: &Effect) {
    for change in changes {
        let Event::InstanceStarted(instance) = &change.event else { continue };
        let term = instance.to_term().to_string();
        if effect.added.binary_search(&term).is_err() {
            note(format_args!("issued again: {term}"));
        }
    }
}

fn refused(args: &Args, error: Error) -> Outcome {
    let Some(reason) = refusal(&error) else { return Err(error.into()) };
    if args.json {
        unless_closed(say_json(&to_json(&detail(&error))?))?;
    } else {
        unless_closed(Effect::refused(reason.to_owned()).lines().try_for_each(say))?;
        note(format_args!("refused: {error}"));
    }
    Ok(ExitCode::FAILURE)
}

/// What the server said, of which the client keeps only a part when a norm refuses.
fn detail(error: &Error) -> v1::ErrorDetail {
    match error {
        Error::Refused(refusal) => {
            let reason = parse_term(&refusal.reason).ok();
            let name = reason.as_ref().and_then(|term| term.functor().or(term.as_atom()));
            v1::ErrorDetail {
                name: name.map(|name| name.as_str().to_owned()).unwrap_or_default(),
                reason: refusal.reason.clone(),
                message: refusal.message.clone(),
                refusal: Some((**refusal).clone()),
                ..Default::default()
            }
        }
        Error::Failed { detail, .. } => (**detail).clone(),
        other => v1::ErrorDetail { message: other.to_string(), ..Default::default() },
    }
}

async fn load(args: &Args, path: &Path) -> Outcome {
    ensure!(!args.dry_run && args.request_id.is_none(), "`load` takes neither --dry-run nor --request-id");
    let setups = read_setups(path)?;
    let org = args.server.org.as_deref();
    ensure!(org.is_none() || setups.len() == 1, "--org names one organisation, and this project has several");
    let connection = args.server.connect().await?;
    for setup in &setups {
        let id = org.unwrap_or(setup.id.as_str());
        connection.create(id, Some(&setup.sources), v1::Clock::Real).await?;
        if let Err(error) = populate(&connection, id, setup).await {
            connection.delete(id).await?;
            return Err(error);
        }
        unless_closed(if args.json {
            say_json(&to_json(&connection.administrator()?.organisation(id).describe().await?)?)
        } else {
            say(format_args!("created organisation {id}"))
        })?;
    }
    Ok(ExitCode::SUCCESS)
}

async fn populate(connection: &Connection, id: &str, setup: &Setup) -> anyhow::Result<()> {
    for command in &setup.commands {
        connection.call(id, command)?.await?;
    }
    Ok(())
}
