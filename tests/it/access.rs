//! Keys, tokens and TLS, as the commands use them.

use std::os::unix::fs::PermissionsExt;
use std::time::Duration;
use std::{fs, thread};

use crate::support::{Ended, Folder, PAPER_PROJECT, Process, Server, command, guildhall};

fn new_key(folder: &Folder, name: &str) -> String {
    guildhall(&["token", "--new-key", "--key-file", &folder.path(name)]).ok();
    folder.path(name)
}

fn token(key: &str, whom: &[&str]) -> String {
    guildhall(&[&["token", "--key-file", key], whom].concat()).ok().trim().to_owned()
}

fn with_token(server: &Server, token: &str, arguments: &[&str]) -> Ended {
    Process::start(server.command(arguments).env("GUILDHALL_TOKEN", token)).wait()
}

#[test]
fn a_new_key_is_private_and_never_replaces_one() {
    let folder = Folder::new();
    let key = new_key(&folder, "key");
    let secret = fs::read(&key).unwrap();
    assert_eq!(fs::metadata(&key).unwrap().permissions().mode() & 0o777, 0o600);
    guildhall(&["token", "--new-key", "--key-file", &key]).fails(1, "exists");
    assert_eq!(fs::read(&key).unwrap(), secret);
    guildhall(&["token", "--admin"]).fails(1, "--key-file");
}

#[test]
fn an_empty_key_variable_does_not_start_an_open_server() {
    let mut serve = command(&["serve", "--memory", "--listen", "127.0.0.1:0"]);
    Process::start(serve.env("GUILDHALL_KEY", "")).wait().fails(1, "GUILDHALL_KEY");
}

#[test]
fn a_token_acts_as_its_own_agent_in_its_own_organisation() {
    let folder = Folder::new();
    let key = new_key(&folder, "key");
    let server = Server::in_memory(&[
        "--key-file",
        &key,
        "--log",
        "trace",
        PAPER_PROJECT,
        "specs/auction/auction.jcm",
    ]);
    let (cyd, admin) = (token(&key, &["--org", "paper", "cyd"]), token(&key, &["--admin"]));

    server.run(&["show"]).fails(1, "needs a token");
    with_token(&server, &cyd, &["call", "dan adopt-role team writer"]).fails(1, "not_owner");
    with_token(&server, &cyd, &["call", "admin destroy article"]).fails(1, "not_owner");
    assert!(with_token(&server, &cyd, &["call", "cyd adopt-role team writer"]).ok().contains("+ play(cyd,"));
    assert!(server.run(&["show", "--token-file", &folder.write("token", &cyd)]).ok().contains("bob, cyd"));
    with_token(&server, &cyd, &["show", "--org", "auction"]).fails(1, "for the organisation paper only");
    with_token(&server, &cyd, &["export"]).fails(1, "own");
    let adopted = with_token(&server, &admin, &["call", "--org", "paper", "dan adopt-role team writer"]).ok();
    assert!(adopted.contains("+ play(dan,"), "{adopted}");

    let forged = token(&new_key(&folder, "other"), &["--admin"]);
    with_token(&server, &forged, &["show"]).fails(1, "token");
    let brief = token(&key, &["--admin", "--expires", "1s"]);
    thread::sleep(Duration::from_millis(2100));
    with_token(&server, &brief, &["show"]).fails(1, "expired");

    let log = server.stop().stderr;
    for secret in [&cyd, &admin, fs::read_to_string(&key).unwrap().trim()] {
        assert!(!log.contains(secret), "a secret is in the log");
    }
}

#[test]
fn scenarios_run_with_the_key_over_tls() {
    let folder = Folder::new();
    let key = new_key(&folder, "key");
    let identity = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let certificate = folder.write("certificate.pem", identity.cert.pem());
    let private_key = folder.write("private.pem", identity.signing_key.serialize_pem());
    let server =
        Server::in_memory(&["--key-file", &key, "--tls-cert", &certificate, "--tls-key", &private_key]);
    assert!(server.url.starts_with("https://"), "{}", server.url);

    server.run(&["test", "specs/paper", "--key-file", &key, "--ca-cert", &certificate]).ok();
    let admin = token(&key, &["--admin"]);
    with_token(&server, &admin, &["test", "specs/workshop", "--ca-cert", &certificate]).ok();
    with_token(&server, &admin, &["test", "specs/paper", "--ca-cert", &certificate])
        .fails(1, "cannot stand for ana");
    let stranger = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap().cert.pem();
    server
        .run(&["show", "--key-file", &key, "--ca-cert", &folder.write("other.pem", stranger)])
        .fails(3, "certificate");
}
