//! Running the binary, with a cap on the time and memory of every process.

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use guildhall::client::Client;
use serde_json::Value;
use tempfile::TempDir;

pub(crate) const PAPER: &str = "specs/paper/paper.xml";
pub(crate) const PAPER_PROJECT: &str = "specs/paper/paper.jcm";

/// Generous, because it only tells a hang from a slow machine.
pub(crate) const TIME_CAP: Duration = Duration::from_secs(120);

const MEMORY_CAP_KIB: u64 = 2 << 20;

/// The binary, in the project's folder, with none of its variables from the tester's environment.
pub(crate) fn command(arguments: &[&str]) -> Command {
    capped(env!("CARGO_BIN_EXE_guildhall"), arguments)
}

/// Any program under the same cap, and with the same clean environment.
pub(crate) fn capped(program: &str, arguments: &[&str]) -> Command {
    let mut command = Command::new("sh");
    command.arg("-c").arg(format!("ulimit -d {MEMORY_CAP_KIB} 2>/dev/null; exec \"$@\"")).arg("sh");
    command.arg(program).args(arguments).current_dir(env!("CARGO_MANIFEST_DIR"));
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("GUILDHALL_"))
    {
        command.env_remove(name);
    }
    command
}

/// Runs the binary to its end.
pub(crate) fn guildhall(arguments: &[&str]) -> Ended {
    Process::start(&mut command(arguments)).wait()
}

/// A running process, which is killed if it is dropped.
pub(crate) struct Process {
    child: Child,
    lines: Receiver<String>,
    stderr: Option<JoinHandle<String>>,
}

impl Process {
    pub(crate) fn start(command: &mut Command) -> Self {
        let mut child = command.spawn().unwrap();
        let (sender, lines) = mpsc::channel();
        if let Some(stdout) = child.stdout.take() {
            thread::spawn(move || {
                BufReader::new(stdout).lines().try_for_each(|line| sender.send(line.ok()?).ok())
            });
        }
        let stderr = child.stderr.take().map(|mut stderr| {
            thread::spawn(move || {
                let mut text = String::new();
                stderr.read_to_string(&mut text).unwrap();
                text
            })
        });
        Self { child, lines, stderr }
    }

    /// Its next line of standard output.
    #[track_caller]
    pub(crate) fn line(&mut self) -> String {
        self.lines.recv_timeout(TIME_CAP).unwrap_or_else(|error| {
            self.child.kill().unwrap();
            panic!("no line came ({error}): {:?}", self.stderr.take().map(|stderr| stderr.join().unwrap()))
        })
    }

    /// Skips to the next line that has this text.
    #[track_caller]
    pub(crate) fn line_with(&mut self, text: &str) -> String {
        loop {
            let line = self.line();
            if line.contains(text) {
                return line;
            }
        }
    }

    pub(crate) fn id(&self) -> u32 {
        self.child.id()
    }

    pub(crate) fn signal(&self, name: &str) {
        let sent = Command::new("sh").arg("-c").arg(format!("kill -{name} {}", self.child.id())).status();
        assert!(sent.unwrap().success());
    }

    /// The most memory that it has held, where the system tells.
    pub(crate) fn peak_mebibytes(&self) -> Option<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id())).ok()?;
        let line = status.lines().find(|line| line.starts_with("VmHWM"))?;
        Some(line.split_whitespace().nth(1)?.parse::<u64>().ok()? >> 10)
    }

    #[track_caller]
    pub(crate) fn wait(mut self) -> Ended {
        let started = Instant::now();
        let status = loop {
            if let Some(status) = self.child.try_wait().unwrap() {
                break status;
            }
            assert!(started.elapsed() < TIME_CAP, "the process did not end");
            thread::sleep(Duration::from_millis(5));
        };
        let stdout = self.lines.iter().map(|line| line + "\n").collect();
        let stderr = self.stderr.take().map(|stderr| stderr.join().unwrap()).unwrap_or_default();
        assert!(!stderr.contains("panicked"), "{stderr}");
        Ended { code: status.code(), stdout, stderr }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail harmlessly if it has ended.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// What a process left behind.
#[derive(Debug)]
pub(crate) struct Ended {
    pub(crate) code: Option<i32>,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Ended {
    /// Its standard output, if it succeeded.
    #[track_caller]
    pub(crate) fn ok(self) -> String {
        assert_eq!(self.code, Some(0), "{self:#?}");
        self.stdout
    }

    /// Its lines of JSON, if it succeeded.
    #[track_caller]
    pub(crate) fn json(self) -> Vec<Value> {
        self.ok().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    /// Asserts that it ended with this status, and said this somewhere.
    #[track_caller]
    pub(crate) fn fails(self, code: i32, saying: &str) -> Self {
        assert_eq!(self.code, Some(code), "{self:#?}");
        assert!(
            self.stdout.contains(saying) || self.stderr.contains(saying),
            "wanted {saying:?} in {self:#?}"
        );
        self
    }
}

/// `guildhall serve` on a free loopback port.
pub(crate) struct Server {
    pub(crate) url: String,
    pub(crate) process: Process,
}

impl Server {
    pub(crate) fn start(arguments: &[&str]) -> Self {
        Self::from(&mut command(&[&["serve", "--listen", "127.0.0.1:0"], arguments].concat()))
    }

    pub(crate) fn in_memory(arguments: &[&str]) -> Self {
        Self::start(&[&["--memory"], arguments].concat())
    }

    pub(crate) fn from(command: &mut Command) -> Self {
        let mut process = Process::start(command);
        let url = process.line().strip_prefix("listening on ").unwrap().to_owned();
        Self { url, process }
    }

    /// A command that talks to this server.
    pub(crate) fn command(&self, arguments: &[&str]) -> Command {
        command(&[arguments, &["--server", &self.url]].concat())
    }

    pub(crate) fn run(&self, arguments: &[&str]) -> Ended {
        Process::start(&mut self.command(arguments)).wait()
    }

    /// `guildhall call` with the words of a step.
    pub(crate) fn call(&self, step: &str) -> Ended {
        self.run(&["call"].into_iter().chain(step.split(' ')).collect::<Vec<_>>())
    }

    /// A client that retries nothing, so that tests see every answer.
    pub(crate) async fn client(&self) -> Client {
        Client::builder(&self.url).retry_for(Duration::ZERO).connect().await.unwrap().as_agent("admin")
    }

    pub(crate) fn stop(self) -> Ended {
        self.process.signal("TERM");
        self.process.wait()
    }
}

/// A temporary folder.
pub(crate) struct Folder(pub(crate) TempDir);

impl Folder {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> String {
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// Writes the paper-writing specification with one piece of its text replaced.
    pub(crate) fn paper_with(&self, name: &str, old: &str, new: &str) -> String {
        let paper = include_str!("../../specs/paper/paper.xml");
        assert!(paper.contains(old), "{old}");
        self.write(name, paper.replacen(old, new, 1))
    }
}
