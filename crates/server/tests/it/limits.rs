//! Past each limit comes a clear refusal, and the server goes on.

use std::fmt::Debug;

use futures_util::{StreamExt, future::join_all, stream};
use guildhall_client::{Client, Code, Error, Filter, Organisation};
use guildhall_server::{Limits, Server};
use serde_json::json;

use crate::raw::{Raw, cause};
use crate::support::*;

const LOOP: &str = "scope spin { forever(N) :- forever(N). norm never_ends: go & forever(0) -> fail(done). }";

async fn exceeds<T: Debug>(call: impl IntoFuture<Output = Result<T, Error>>, limit: &str) {
    let (code, reason) = failure(call).await;
    assert!(
        code == Code::ResourceExhausted && reason.starts_with(&format!("limit_exceeded({limit},")),
        "{code:?} {reason}"
    );
}

/// A server with these limits, and an organisation with the norms artifact `n`.
async fn library(limits: &[(&str, u64)]) -> (Running, Organisation) {
    let server = Running::limited(limits).await;
    let office = server.office().await;
    office.create_norms("n", "library.npl", LIBRARY).await.unwrap();
    (server, office)
}

/// Waits for something that happens in the server just after a caller has gone.
async fn eventually(condition: impl AsyncFn() -> bool) {
    soon(async {
        while !condition().await {
            tokio::task::yield_now().await;
        }
    })
    .await;
}

#[tokio::test]
async fn message_size() {
    let (_server, office) = library(&[("message-bytes", 10_000)]).await;
    exceeds(office.load_norms("n", "big.npl", &" ".repeat(3_000_000)), "message_bytes").await;
    office.add_fact("n", "open").await.unwrap();
}

#[tokio::test]
async fn a_request_with_no_file_is_kept_small() {
    let (_server, office) = library(&[]).await;
    let name = "a".repeat(200);
    exceeds(office.set_writers("n", Some(&vec![name.as_str(); 7000])), "term_bytes").await;
    office.set_writers("n", Some(&vec![name.as_str(); 5000])).await.unwrap();
}

#[tokio::test]
async fn file_size_nesting_and_includes() {
    let server = Running::limited(&[("file-bytes", 5000), ("nesting", 10), ("includes", 1)]).await;
    let admin = server.office().await.client().clone();
    exceeds(admin.create_organisation(creation("a", &format!("{OFFICE}{}", " ".repeat(5000)))), "file_bytes")
        .await;

    let nested: String =
        (0..5).map(|level| format!("<goal id='g{level}'><plan operator='choice'>")).collect();
    let deep = OFFICE.replacen(
        "<goal id=\"sign\"/>",
        &format!("{nested}<goal id='sign'/>{}", "</plan></goal>".repeat(5)),
        1,
    );
    let error = admin.create_organisation(creation("b", &deep)).await.unwrap_err();
    assert!(error.code() == Code::InvalidArgument && error.to_string().contains("nested"), "{error}");

    let includes =
        "<subgroups><include-group-specification uri='a.xml'/><include-group-specification uri='b.xml'/>";
    let mut request = creation("c", &OFFICE.replace("<subgroups>", includes));
    let part = |id| {
        format!(
            "<organisational-specification><structural-specification><group-specification id='{id}'/>\
        </structural-specification></organisational-specification>"
        )
    };
    request.includes = vec![file("a.xml", &part("a")), file("b.xml", &part("b"))];
    exceeds(admin.create_organisation(request), "includes").await;
}

#[tokio::test]
async fn program_size() {
    let (_server, office) = library(&[("program-size", 2000)]).await;
    let padded = format!("scope more {{ }}{}", " ".repeat(1000));
    office.load_norms("n", "more.npl", &padded).await.unwrap();
    exceeds(office.load_norms("n", "more.npl", &padded), "program_size").await;
}

#[tokio::test]
async fn term_length_size_and_depth() {
    let (_server, office) = library(&[("term-bytes", 100_000), ("term-size", 200)]).await;
    let long = format!("note(\"{}\")", "x".repeat(100_000));
    exceeds(office.add_fact("n", &long), "term_bytes").await;
    exceeds(office.query("n", &long), "term_bytes").await;
    exceeds(office.raise_exception("n", "torn", &["abcdefghij"; 10_001]), "term_bytes").await;
    exceeds(office.add_fact("n", &format!("wide({}0)", "0,".repeat(200))), "term_size").await;
    for opening in ["f(", "[", "(", "not ", "-"] {
        assert_eq!(
            failure(office.add_fact("n", &opening.repeat(20_000))).await.0,
            Code::InvalidArgument,
            "{opening}"
        );
    }
}

#[tokio::test]
async fn evaluation_steps() {
    let (_server, office) = library(&[("steps", 50_000)]).await;
    office.create_norms("spin", "spin.npl", LOOP).await.unwrap();
    exceeds(office.add_fact("spin", "go"), "steps").await;
    exceeds(office.query("spin", "forever(1)"), "steps").await;
    assert!(office.add_fact("spin", "go").await.unwrap_err().to_string().contains("forever"));
    assert_eq!(facts(&office, "spin").await, [""; 0]);
}

/// The runtime has one thread, which a query that ran on it would keep from everything else.
#[tokio::test]
async fn a_costly_query_stalls_no_other_call() {
    let (_server, office) = library(&[("steps", 3_000_000)]).await;
    let digits = "[0,1,2,3,4,5,6,7,8,9]";
    let search: String = ('A'..='I').map(|variable| format!(".member({variable},{digits}) & ")).collect();
    let asker = office.clone();
    let costly =
        tokio::spawn(async move { exceeds(asker.query("n", &format!("{search} A > 9")), "steps").await });
    for number in 0..10 {
        office.add_fact("n", &format!("visit({number})")).await.unwrap();
    }
    assert!(!costly.is_finished());
    costly.await.unwrap();
}

#[tokio::test]
async fn deadlines_in_one_advance() {
    let (_server, office) = library(&[("ticks", 2)]).await;
    for book in ["a", "b", "c"] {
        office.add_fact("n", &format!("lent(ana,{book})")).await.unwrap();
        office.advance_clock(HOUR).await.unwrap();
    }
    let advanced = office.advance_clock(48 * HOUR).await.unwrap();
    assert!(advanced.failures[0].reason.starts_with("limit_exceeded(ticks,"), "{advanced:?}");
    assert_eq!(office.instances("n", None).await.unwrap().len(), 1);
}

#[tokio::test]
async fn facts_in_an_artifact_and_in_an_organisation() {
    for limit in ["facts", "organisation-facts"] {
        let (_server, office) = library(&[(limit, 20)]).await;
        let mut added = 0;
        while added <= 20 && office.add_fact("n", &format!("book({added})")).await.is_ok() {
            added += 1;
        }
        assert!((10..=20).contains(&added), "{limit}: {added}");
        assert_eq!(failure(office.add_fact("n", "extra")).await.0, Code::ResourceExhausted);
        office.remove_fact("n", "book(0)").await.unwrap();
        office.add_fact("n", "extra").await.unwrap();
    }
}

#[tokio::test]
async fn artifacts_and_organisations() {
    let (_server, office) = library(&[("artifacts", 1), ("organisations", 1)]).await;
    exceeds(office.create_group("g", "desk"), "artifacts").await;
    office.destroy("n").await.unwrap();
    office.create_group("g", "desk").await.unwrap();
    assert_eq!(
        failure(office.client().create_organisation(creation("second", OFFICE))).await.0,
        Code::ResourceExhausted
    );
    office.delete().await.unwrap();
    create(office.client(), "second").await;
}

#[tokio::test]
async fn streams_per_agent() {
    let (server, office) = library(&[("streams", 1)]).await;
    let (ana, bob) = (office.as_agent("ana"), office.as_agent("bob"));
    let watch = ana.watch(Filter::default()).await.unwrap();
    assert_eq!(failure(ana.watch(Filter::default())).await.0, Code::ResourceExhausted);
    bob.watch(Filter::default()).await.unwrap();
    drop(watch);
    eventually(async || ana.watch(Filter::default()).await.is_ok()).await;

    office
        .create_norms("long", "long.npl", &format!("scope long {{ }}{}", " ".repeat(3_000_000)))
        .await
        .unwrap();
    let raw = Raw::connect(&server.url).await.named("ana");
    let unread =
        raw.open("ReadProgram", json!({"organisation": "office", "artifact": "long"})).await.unwrap();
    exceeds(ana.program("n"), "streams").await;
    bob.program("n").await.unwrap();
    drop(unread);
    eventually(async || ana.program("n").await.is_ok()).await;
}

#[tokio::test]
async fn retained_history() {
    for limit in [("history", 4), ("history-bytes", 2000)] {
        let (_server, office) = library(&[limit]).await;
        let old = office.describe().await.unwrap().cursor;
        for number in 0..100 {
            office.add_fact("n", &format!("book({number})")).await.unwrap();
        }
        assert_eq!(
            failure(office.watch_from(Filter::default(), &old)).await,
            (Code::OutOfRange, "cursor_expired".into())
        );
        let kept = office.history(None, None, None).await.unwrap().transactions;
        assert_eq!(kept.last().unwrap().operation, "add-fact n book(99)");
    }
}

#[tokio::test]
async fn overload_is_resource_exhausted_and_the_client_waits_it_out() {
    let (server, office) = library(&[("calls", 1)]).await;
    let raw = Raw::connect(&server.url).await.named("admin");
    // Either may get there first, so the hog tries until it has the place.
    let hog =
        tokio::spawn(
            async move { while raw.send("ImportOrganisation", stream::pending()).await.is_err() {} },
        );
    eventually(async || office.client().ping().await.is_err()).await;
    assert_eq!(failure(office.add_fact("n", "open")).await, (Code::ResourceExhausted, "overloaded".into()));

    let patient = Client::builder(&server.url).retry_for(HOUR).connect().await.unwrap();
    let waiting =
        tokio::spawn(patient.as_agent("ana").organisation("office").add_fact("n", "open").into_future());
    assert_eq!(failure(office.client().ping()).await.1, "overloaded");
    hog.abort();
    soon(waiting).await.unwrap().unwrap();
}

#[tokio::test]
async fn calls_waiting_for_one_artifact() {
    let (_server, office) = library(&[("queue", 2), ("steps", 300_000)]).await;
    office.create_norms("spin", "spin.npl", LOOP).await.unwrap();
    let answers = join_all((0..30).map(|_| failure(office.add_fact("spin", "go")))).await;
    assert!(answers.iter().all(|(code, _)| *code == Code::ResourceExhausted));
    assert!(answers.iter().any(|(_, reason)| reason == "overloaded"), "{answers:?}");
    office.add_fact("spin", "rest").await.unwrap();
}

#[tokio::test]
async fn an_endless_or_stalled_request_is_cut_off() {
    let (server, office) = library(&[("buffered-bytes", 100_000), ("call-seconds", 3)]).await;
    let raw = Raw::connect(&server.url).await.named("admin");
    let endless = raw.send("ImportOrganisation", stream::repeat(json!({"data": "AAAA".repeat(1000)})));
    assert_eq!(cause(&soon(endless).await.unwrap_err()), (Code::ResourceExhausted, "limit_exceeded".into()));
    let stalled = raw.send(
        "ImportOrganisation",
        stream::iter([json!({"data": "AAAA".repeat(20_000)})]).chain(stream::pending()),
    );
    assert_eq!(cause(&soon(stalled).await.unwrap_err()), (Code::DeadlineExceeded, "timed_out".into()));
    // Both have given back what they held.
    office.add_fact("n", &format!("note(\"{}\")", "x".repeat(90_000))).await.unwrap();
}

#[tokio::test]
async fn a_caller_that_never_finishes_cannot_keep_the_server_from_stopping() {
    let server = Running::limited(&[("drain-seconds", 1), ("calls", 1)]).await;
    let (raw, client) = (Raw::connect(&server.url).await.named("admin"), server.client().await);
    let hog =
        tokio::spawn(
            async move { while raw.send("ImportOrganisation", stream::pending()).await.is_err() {} },
        );
    eventually(async || client.ping().await.is_err()).await;
    server.stop().await;
    hog.abort();
}

#[tokio::test]
async fn a_limit_of_zero_is_a_mistake() {
    let mut config = config();
    config.limits.calls = 0;
    assert_eq!(Server::bind(config).await.unwrap_err().to_string(), "the limit on calls must be at least 1");
}

#[test]
fn the_manual_states_every_limit_with_its_default() {
    let manual =
        std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/server.md")).unwrap();
    let number = |text: &str| {
        let (digits, unit) = text.split_once(' ').unwrap_or((text, "B"));
        let power = ["B", "KiB", "MiB", "GiB"].iter().position(|known| *known == unit).unwrap();
        digits.replace(',', "").parse::<u64>().unwrap() << (10 * power)
    };
    let rows = manual.lines().filter_map(|line| line.strip_prefix("| `--max-")?.split_once("` | "));
    let stated: Vec<_> = rows.map(|(name, rest)| (name, number(rest.split(" | ").next().unwrap()))).collect();
    let actual: Vec<_> =
        Limits::ALL.iter().map(|limit| (limit.name, (limit.get)(&Limits::default()))).collect();
    assert_eq!(stated, actual);
}

/// Runs the other tests of this module again in a process that dies if it allocates too much. Each of their
/// calls already has a cap on its time.
#[cfg(target_os = "linux")]
#[test]
fn each_limit_holds_under_a_memory_cap() {
    let script = r#"ulimit -d 262144 && exec "$0" limits:: --skip memory_cap --test-threads 2"#;
    let run = std::process::Command::new("sh")
        .args(["-c", script])
        .arg(std::env::current_exe().unwrap())
        .output()
        .unwrap();
    let said = String::from_utf8_lossy(&run.stdout);
    assert!(run.status.success() && said.contains("limits::evaluation_steps ... ok"), "{run:?}");
}
