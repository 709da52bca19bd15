//! Starting, stopping and monitoring a server.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::path::Path;

use guildhall::client::{Code, Error, Filter};
use serde_json::Value;

use crate::support::{Folder, PAPER, PAPER_PROJECT, Server, command, guildhall};

fn refused_to_serve(arguments: &[&str], saying: &str) {
    guildhall(&[&["serve", "--listen", "127.0.0.1:0"], arguments].concat()).fails(1, saying);
}

#[test]
fn data_is_kept_by_default_and_a_project_is_set_up_only_once() {
    let folder = Folder::new();
    let project = format!("{}/{PAPER_PROJECT}", env!("CARGO_MANIFEST_DIR"));
    let start = || {
        Server::from(command(&["serve", "--listen", "127.0.0.1:0", &project]).current_dir(folder.path("")))
    };

    let server = start();
    server.call("cyd adopt-role team writer").ok();
    server.call("bob leave-role team writer").ok();
    let before = server.run(&["show", "--facts"]).ok();
    assert!(before.contains("play(ana,") && !before.contains("bob"), "{before}");
    server.stop().ok();

    assert!(Path::new(&folder.path("guildhall-data")).is_dir());
    assert_eq!(start().run(&["show", "--facts"]).ok(), before);
}

#[test]
fn a_changed_file_does_not_replace_the_stored_specification_unnoticed() {
    let folder = Folder::new();
    let data = folder.path("data");
    Server::start(&["--data", &data, PAPER]).stop().ok();
    assert!(!Server::start(&["--data", &data, PAPER]).stop().stderr.contains("differs"));
    let changed = folder.paper_with("paper.xml", r#"max="5""#, r#"max="6""#);
    Server::start(&["--data", &data, &changed]).stop().fails(0, "differs");
}

#[test]
fn mistakes_stop_it_before_anything_is_written() {
    let folder = Folder::new();
    let data = folder.path("data");
    refused_to_serve(&["--data", &data, &folder.write("broken.xml", "<")], "broken.xml:1:");
    refused_to_serve(&["--data", &data, PAPER, PAPER_PROJECT], "both describe the organisation paper");
    refused_to_serve(&["--data", &data, "--key-file", &folder.write("key", "short")], "cannot use the key");
    refused_to_serve(&["--data", &data, "--memory"], "choose one");
    assert!(!Path::new(&data).exists());
}

#[test]
fn a_folder_or_port_in_use_is_a_clear_error() {
    let folder = Folder::new();
    let server = Server::start(&["--data", &folder.path("data")]);
    refused_to_serve(&["--data", &folder.path("data")], "cannot use the data in");
    let address = server.url.trim_start_matches("http://");
    guildhall(&["serve", "--memory", "--listen", address]).fails(1, address);
}

#[tokio::test(flavor = "multi_thread")]
async fn sigterm_ends_watches_with_their_cursor_and_then_the_server() {
    let server = Server::in_memory(&[PAPER_PROJECT, "--max-drain-seconds", "1000"]);
    let mut watch = server.client().await.organisation("paper").watch(Filter::default()).await.unwrap();
    watch.next().await.unwrap();
    server.stop().ok();
    let Err(Error::Failed { code, detail }) = watch.next().await else { panic!("the watch was not ended") };
    assert_eq!((code, detail.cursor.is_empty()), (Code::Unavailable, false));
}

#[test]
fn variables_set_flags_and_logs_and_metrics_are_for_machines_too() {
    let variables = [
        ("GUILDHALL_LISTEN", "127.0.0.1:0"),
        ("GUILDHALL_MEMORY", "1"),
        ("GUILDHALL_METRICS_LISTEN", "127.0.0.1:0"),
        ("GUILDHALL_LOG_FORMAT", "json"),
        ("GUILDHALL_MAX_ARTIFACTS", "1"),
    ];
    let mut server = Server::from(command(&["serve", PAPER]).envs(variables));
    server.call("admin create-group a authors").ok();
    server.call("admin create-group b authors").fails(1, "limit_exceeded");

    let line = server.process.line();
    let address = line.trim_start_matches("metrics on http://").trim_end_matches("/metrics");
    let (mut stream, mut metrics) = (TcpStream::connect(address).unwrap(), String::new());
    stream.write_all(b"GET /metrics HTTP/1.0\r\n\r\n").unwrap();
    stream.read_to_string(&mut metrics).unwrap();
    assert!(metrics.contains("200 OK") && metrics.contains("\nguildhall_"), "{metrics}");

    let log = server.stop().stderr;
    let records: Vec<Value> = log.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(records.iter().any(|record| record["message"] == "created the organisation"), "{log}");
}
