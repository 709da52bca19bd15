//! The agents' processes, from start to end.

use std::io::{self, BufRead, BufReader, PipeReader, Read};
use std::process::{Child, Command, ExitCode, Stdio};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::Context;
use tokio::time::{sleep, timeout};

use crate::output::{note, say, status};
use crate::{Outcome, signals};

const POLL: Duration = Duration::from_millis(20);
/// How long the programs have to act on a Ctrl-C, and their last words to arrive.
const GRACE: Duration = Duration::from_secs(1);
/// A longer line is passed on in pieces.
const LONGEST_LINE: u64 = 64 << 10;

/// The processes that still run. However the command ends, they end with it.
#[derive(Default)]
struct Crew {
    running: Vec<(String, Child)>,
    has_failed: bool,
}

impl Drop for Crew {
    fn drop(&mut self) {
        for (_, child) in &mut self.running {
            _ = child.kill().and_then(|()| child.wait());
        }
    }
}

impl Crew {
    fn start(&mut self, name: String, mut command: Command) -> io::Result<JoinHandle<()>> {
        let (output, writer) = io::pipe()?;
        let child = command.stdin(Stdio::null()).stdout(writer.try_clone()?).stderr(writer).spawn()?;
        self.running.push((name.clone(), child));
        thread::Builder::new().spawn(move || relay(&name, output))
    }

    async fn ended(&mut self) {
        while !self.running.is_empty() {
            sleep(POLL).await;
            self.running.retain_mut(|(name, child)| {
                let failure = match child.try_wait() {
                    Ok(None) => return true,
                    Ok(Some(status)) if status.success() => return false,
                    Ok(Some(status)) => status.to_string(),
                    Err(error) => error.to_string(),
                };
                note(format_args!("{name} failed: {failure}"));
                self.has_failed = true;
                false
            });
        }
    }
}

/// Runs the programs until all have ended or `stop` comes, printing each line of theirs after the agent's name.
pub(super) async fn run(commands: Vec<(String, Command)>, stop: impl Future<Output = ()>) -> Outcome {
    let (mut crew, mut relays) = (Crew::default(), Vec::new());
    for (name, command) in commands {
        let failure = format!("cannot start {name} with {}", command.get_program().display());
        relays.push(crew.start(name, command).context(failure)?);
    }
    let code = tokio::select! {
        () = crew.ended() => status(!crew.has_failed),
        () = stop => {
            _ = timeout(GRACE, crew.ended()).await;
            ExitCode::from(signals::INTERRUPTED)
        }
    };
    drop(crew);
    // A pipe stays open for as long as anything that an agent started holds it.
    let drained = async {
        while !relays.iter().all(JoinHandle::is_finished) {
            sleep(POLL).await;
        }
    };
    _ = timeout(GRACE, drained).await;
    Ok(code)
}

fn relay(name: &str, output: PipeReader) {
    let (mut output, mut line) = (BufReader::new(output), Vec::new());
    while output.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut line).is_ok_and(|length| length > 0) {
        // An agent goes on working when nobody reads what it says.
        _ = say(format_args!("{name}: {}", String::from_utf8_lossy(&line).trim_end_matches(['\r', '\n'])));
        line.clear();
    }
}
