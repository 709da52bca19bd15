//! The machines of a test: addresses on loopback, or network namespaces that can be cut off from one another.

use std::env;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use crate::support::Process;

/// Set in the copy of the tests that runs in a namespace of its own.
const INSIDE: &str = "CLUSTER_TEST_HAS_OWN_NETWORK";

pub(crate) enum Network {
    /// Addresses that no other test uses, so that ports can be fixed and outlast a restart.
    Loopback(u32),
    /// Each is kept by a process, and wired to the test's own namespace, which routes between them.
    Namespaces(Vec<Process>),
}

impl Network {
    pub(crate) fn loopback() -> Self {
        static MADE: AtomicU32 = AtomicU32::new(0);
        Self::Loopback((std::process::id() % 30_000 + 256) << 9 | (MADE.fetch_add(1, Relaxed) % 64) << 3)
    }

    /// Gives namespaces to the test of this name. To leave the machine's own network alone, that test is first
    /// run again in a private one; the first run waits for it, and gets nothing.
    pub(crate) fn namespaces(test: &str, machines: usize) -> Option<Self> {
        let unshare = || {
            let mut command = Command::new("unshare");
            command.args(["--net", "--map-root-user"]);
            command
        };
        if env::var_os(INSIDE).is_none() {
            let probe = unshare()
                .args(["sh", "-c", "ip link add type veth && nft add table ip probe"])
                .output()
                .unwrap();
            let complaint = String::from_utf8_lossy(&probe.stderr);
            if probe.status.success() {
                let arguments = ["--exact", test, "--include-ignored", "--nocapture"];
                let run = unshare()
                    .arg(env::current_exe().unwrap())
                    .args(arguments)
                    .env(INSIDE, "1")
                    .output()
                    .unwrap();
                let said = String::from_utf8_lossy(&[run.stdout, run.stderr].concat()).into_owned();
                println!("{said}");
                assert!(run.status.success() && said.contains("1 passed"));
            } else {
                assert!(!complaint.contains("not found"), "tests/run installs what is missing: {complaint}");
                // Past the capture of output, so that it shows although the test passes.
                let notice =
                    format!("SKIPPED {test}: this user may not make network namespaces: {complaint}");
                std::io::Write::write_all(&mut std::io::stderr(), notice.as_bytes()).unwrap();
            }
            return None;
        }

        shell("ip link set lo up && echo 1 > /proc/sys/net/ipv4/ip_forward");
        shell("nft 'add table ip cuts; add chain ip cuts forward { type filter hook forward priority 0; }'");
        let keeper = |machine: usize| {
            // It ends with the test, which has the other end of its input.
            let mut command = Command::new("unshare");
            command
                .args(["--net", "sh", "-c", "echo $$; exec cat"])
                .stdin(Stdio::piped())
                .stdout(Stdio::piped());
            let mut keeper = Process::start(&mut command);
            let (pid, net) = (keeper.line(), format!("10.77.{machine}"));
            shell(&format!(
                "ip link add name hub{machine} type veth peer name eth0 netns {pid} && \
                 ip address add {net}.1/24 dev hub{machine} && ip link set hub{machine} up && \
                 nsenter --target {pid} --net sh -c 'ip link set lo up && ip address add {net}.2/24 dev eth0 && \
                 ip link set eth0 up && ip route add default via {net}.1'"
            ));
            keeper
        };
        Some(Self::Namespaces((0..machines).map(keeper).collect()))
    }

    pub(crate) fn address(&self, machine: usize) -> String {
        match self {
            Self::Loopback(base) => {
                std::net::Ipv4Addr::from(127 << 24 | base | (machine as u32 + 1)).to_string()
            }
            Self::Namespaces(_) => format!("10.77.{machine}.2"),
        }
    }

    /// The same command, to run on a machine.
    pub(crate) fn on(&self, machine: usize, command: Command) -> Command {
        let Self::Namespaces(keepers) = self else { return command };
        let mut entering = Command::new("nsenter");
        entering.args(["--net", "--target", &keepers[machine].id().to_string()]);
        entering.arg(command.get_program()).args(command.get_args());
        for (name, value) in command.get_envs() {
            match value {
                Some(value) => entering.env(name, value),
                None => entering.env_remove(name),
            };
        }
        entering
    }

    /// Drops whatever passes between these machines and those. The test itself still reaches them all.
    pub(crate) fn cut(&self, these: &[usize], those: &[usize]) {
        assert!(matches!(self, Self::Namespaces(_)));
        let set = |machines: &[usize]| {
            machines.iter().map(|&machine| self.address(machine)).collect::<Vec<_>>().join(", ")
        };
        for (from, to) in [(these, those), (those, these)] {
            shell(&format!(
                "nft 'add rule ip cuts forward ip saddr {{ {} }} ip daddr {{ {} }} drop'",
                set(from),
                set(to)
            ));
        }
    }

    pub(crate) fn heal(&self) {
        assert!(matches!(self, Self::Namespaces(_)));
        shell("nft flush chain ip cuts forward");
    }
}

fn shell(script: &str) {
    let output = Command::new("sh").args(["-c", script]).output().unwrap();
    assert!(output.status.success(), "{script}: {}", String::from_utf8_lossy(&output.stderr));
}
