//! Each `--max-NAME` flag: past it comes a clear refusal, in bounded time and memory, and the server goes on.

use std::collections::BTreeSet;
use std::io::Write;
use std::net::TcpStream;

use guildhall::client::{Code, Error, Filter, Organisation};
use tokio::task::JoinSet;
use tokio::time::timeout;

use crate::support::{Folder, PAPER, Server, TIME_CAP, guildhall};

const PEAK_MEBIBYTES: u64 = 512;

const PROGRAM: &str = "scope n {
    digit(0). digit(1). digit(2). digit(3). digit(4). digit(5). digit(6). digit(7). digit(8). digit(9).
    hundred :- digit(_) & digit(_).
    endless(X) :- endless(X + 1).
    norm spins: spin & endless(0) -> fail(never).
    norm reminds: due(Hours) -> obligation(ana, true, paid(Hours), `now` + Hours * `1 hour`).
}";

/// It would take years, and needs no memory.
const COSTLY: &str =
    "hundred & hundred & hundred & hundred & hundred & hundred & hundred & hundred & digit(10)";

/// A server with one limit lowered, and an organisation with a manual clock and the norms artifact `n`.
struct Trial {
    server: Server,
    folder: Folder,
}

impl Trial {
    fn start(flag: &str, value: &str) -> Self {
        let (flag, folder) = (format!("--max-{}", flag.replace('_', "-")), Folder::new());
        let mut flags = vec![flag.as_str(), value];
        if ["--max-queue", "--max-calls", "--max-call-seconds", "--max-drain-seconds"].contains(&flags[0]) {
            flags.extend(["--max-steps", "1000000000000"]);
        }
        let server = Server::in_memory(&flags);
        folder.write("n.npl", PROGRAM);
        server.run(&["run", "--org", "o", &folder.write("s", "admin create-norms n n.npl")]).ok();
        Self { server, folder }
    }

    async fn organisation(&self) -> Organisation {
        self.server.client().await.organisation("o")
    }

    fn add(&self, fact: &str) -> crate::support::Ended {
        self.server.call(&format!("admin add-fact n {fact}"))
    }

    /// The first answer to more costly queries than can be served.
    async fn crowd(&self) -> Error {
        let (organisation, mut calls) = (self.organisation().await, JoinSet::new());
        for organisation in vec![organisation; 8] {
            calls.spawn(async move { organisation.query("n", COSTLY).await });
        }
        calls.join_next().await.unwrap().unwrap().unwrap_err()
    }

    async fn assert_forgets_old_transactions(&self) {
        let organisation = self.organisation().await;
        let first = organisation.add_fact("n", "p(first)").await.unwrap();
        for number in 0..100 {
            organisation.add_fact("n", &format!("p({number})")).await.unwrap();
        }
        let history = self.server.run(&["history"]).ok();
        assert!(history.contains("p(99)") && !history.contains("p(first)"), "{history}");
        self.server.run(&["watch", "--after", &first.cursor]).fails(1, "too old");
    }
}

fn long_fact(bytes: usize) -> String {
    format!("p(\"{}\")", "x".repeat(bytes))
}

macro_rules! limits {
    ($($flag:ident = $value:literal, |$trial:ident| $body:block)*) => {
        $(#[tokio::test(flavor = "multi_thread", worker_threads = 1)]
        async fn $flag() {
            #[allow(unused_mut, reason = "one trial replaces its server")]
            let mut $trial = Trial::start(stringify!($flag), $value);
            timeout(TIME_CAP, async $body).await.unwrap();
            assert!($trial.server.process.peak_mebibytes().is_none_or(|peak| peak < PEAK_MEBIBYTES));
            assert!($trial.server.run(&["history", "--org", "o"]).code == Some(0), "the server must go on");
        })*

        #[test]
        fn every_limit_is_tried() {
            let help = guildhall(&["serve", "--help"]).ok();
            let flags = help.split_whitespace().filter_map(|word| word.strip_prefix("--max-"));
            let flags: BTreeSet<_> = flags.map(|flag| flag.replace('-', "_")).collect();
            assert_eq!(flags, [$(stringify!($flag).to_owned()),*].into());
        }
    };
}

limits! {
    message_bytes = "2000", |trial| {
        trial.add(&long_fact(1000)).ok();
        trial.add(&long_fact(3000)).fails(1, "2000");
    }
    file_bytes = "1000", |trial| {
        trial.server.call(&format!("load {PAPER}")).fails(1, "1000");
    }
    includes = "1", |trial| {
        let group = |id: &str, inside: &str| format!(
            "<organisational-specification id='{id}'><structural-specification><group-specification id='{id}'>\
             <subgroups>{inside}</subgroups></group-specification></structural-specification></organisational-specification>"
        );
        let include = |id: &str| {
            trial.folder.write(&format!("{id}.xml"), group(id, ""));
            format!("<include-group-specification uri='{id}.xml'/>")
        };
        let load = |id, inside: String| trial.server.call(&format!("load {}", trial.folder.write("main.xml", group(id, &inside))));
        load("one", include("a")).ok();
        load("two", include("a") + &include("b")).fails(1, "the most is 1");
    }
    nesting = "4", |trial| {
        trial.server.call(&format!("load {PAPER}")).fails(1, "nest");
    }
    program_size = "1000", |trial| {
        let more = trial.folder.write("more.npl", format!("scope more {{ {}. }}", long_fact(900)));
        trial.server.call(&format!("admin load-norms n {more}")).fails(1, "limit_exceeded(program_size");
    }
    term_bytes = "100", |trial| {
        trial.add(&long_fact(50)).ok();
        trial.add(&long_fact(150)).fails(1, "100");
    }
    term_size = "100", |trial| {
        trial.add(&format!("p({})", ["a"; 50].join(","))).ok();
        trial.add(&format!("p({})", ["a"; 150].join(","))).fails(1, "limit_exceeded(term_size");
    }
    steps = "100000", |trial| {
        trial.add("spin").fails(1, "limit_exceeded(steps").fails(1, "endless");
        trial.server.run(&["show", "n", "--query", COSTLY]).fails(1, "100000");
        assert_eq!(trial.server.run(&["show", "--facts"]).ok(), "");
    }
    ticks = "2", |trial| {
        for hours in 1..=3 {
            trial.add(&format!("due({hours})")).ok();
        }
        trial.server.call("advance 1 day").fails(1, "after 2 deadlines");
        let steps = "admin create-norms n n.npl\nadmin add-fact n due(1)\nadmin add-fact n due(2)\n\
            admin add-fact n due(3)\nadvance 1 day";
        trial.server.run(&["run", &trial.folder.write("s", steps)]).fails(0, "s:5:1: warning: a deadline");
    }
    facts = "50", |trial| {
        let organisation = trial.organisation().await;
        let mut accepted = 0;
        while organisation.add_fact("n", &format!("p({accepted})")).await.is_ok() {
            accepted += 1;
            assert!(accepted <= 50);
        }
        trial.add("p(more)").fails(1, "limit_exceeded(facts");
        trial.server.call("admin remove-fact n p(0)").ok();
    }
    organisation_facts = "50", |trial| {
        trial.server.call(&format!("admin create-norms m {}", trial.folder.path("n.npl"))).ok();
        let organisation = trial.organisation().await;
        let mut accepted = 0;
        while organisation.add_fact(["m", "n"][accepted % 2], &format!("p({accepted})")).await.is_ok() {
            accepted += 1;
            assert!(accepted <= 51);
        }
        trial.add("p(more)").fails(1, "limit_exceeded");
        trial.server.call("admin remove-fact m p(0)").ok();
    }
    artifacts = "2", |trial| {
        let create = |id| trial.server.call(&format!("admin create-norms {id} {}", trial.folder.path("n.npl")));
        create("second").ok();
        create("third").fails(1, "limit_exceeded(artifacts");
    }
    organisations = "2", |trial| {
        trial.server.call(&format!("load {PAPER}")).ok();
        trial.server.call(&format!("load {PAPER} --org third")).fails(1, "2 organisations");
    }
    streams = "1", |trial| {
        let ana = trial.organisation().await.as_agent("ana");
        let _open = ana.watch(Filter::default()).await.unwrap();
        assert_eq!(ana.watch(Filter::default()).await.unwrap_err().code(), Code::ResourceExhausted);
        ana.as_agent("bob").watch(Filter::default()).await.unwrap();
    }
    watch_buffer = "2", |trial| {
        let mut unread = trial.organisation().await.watch(Filter::default()).await.unwrap();
        // Enough to fill the buffers of HTTP/2 first.
        let (organisation, fact) = (trial.organisation().await, long_fact(100_000));
        for _ in 0..40 {
            organisation.add_fact("n", &fact).await.unwrap();
            organisation.remove_fact("n", &fact).await.unwrap();
        }
        let error = loop {
            if let Err(error) = unread.next().await {
                break error;
            }
        };
        let Error::Failed { code, detail } = error else { panic!("{error}") };
        assert_eq!((code, detail.cursor.is_empty()), (Code::ResourceExhausted, false));
    }
    history = "10", |trial| {
        trial.assert_forgets_old_transactions().await;
    }
    history_bytes = "2000", |trial| {
        trial.assert_forgets_old_transactions().await;
    }
    queue = "1", |trial| {
        let error = trial.crowd().await;
        assert_eq!(error.code(), Code::ResourceExhausted, "{error}");
    }
    calls = "2", |trial| {
        let error = trial.crowd().await;
        assert_eq!(error.code(), Code::ResourceExhausted, "{error}");
    }
    buffered_bytes = "5000", |trial| {
        let error = trial.organisation().await.add_fact("n", &long_fact(10_000)).await.unwrap_err();
        assert_eq!(error.code(), Code::ResourceExhausted, "{error}");
    }
    call_seconds = "3", |trial| {
        let error = trial.organisation().await.query("n", COSTLY).await.unwrap_err();
        assert_eq!(error.code(), Code::DeadlineExceeded, "{error}");
    }
    drain_seconds = "1", |trial| {
        // A connection that has begun to speak, and never goes on or hangs up.
        let stopping = std::mem::replace(&mut trial, Trial::start("drain_seconds", "1")).server;
        let mut stuck = TcpStream::connect(stopping.url.trim_start_matches("http://")).unwrap();
        stuck.write_all(b"PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n").unwrap();
        stopping.run(&["show"]).ok();
        stopping.stop().ok();
    }
}
