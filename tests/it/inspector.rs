//! The inspector, in a real browser and by keyboard alone.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::browser::{Browser, OTHER_SITE};
use crate::support::{Folder, PAPER, PAPER_PROJECT, Process, Server, TIME_CAP, command, guildhall};

const MARKUP: &str = r#"<img src=x onerror="document.title='run'">&amp;#é"#;

/// One browser serves for all, because starting it is most of the cost.
#[test]
fn the_inspector_works_in_a_browser() {
    let mut browser = Browser::start();
    an_agent_acts_and_asks_why(&mut browser);
    hostile_text_stays_text(&mut browser);
    a_token_is_needed_and_obeyed_over_tls(&mut browser);
    a_large_tree_is_drawn_where_it_is_seen(&mut browser);
    assert_eq!(browser.complaints, [""; 0]);
    another_site_is_kept_out(&mut browser);
}

fn act_as(browser: &mut Browser, agent: &str) {
    browser.focus("#agent", "");
    browser.enter(agent);
}

fn activate(browser: &mut Browser, selector: &str, text: &str) {
    browser.focus(selector, text);
    browser.press("Enter");
}

fn close_dialog(browser: &mut Browser) {
    browser.press("Escape");
    browser.until("!document.querySelector('dialog')");
}

fn an_agent_acts_and_asks_why(browser: &mut Browser) {
    let server = Server::in_memory(&[PAPER]);
    for step in ["admin create-group team authors", "admin create-scheme article write_paper"] {
        server.call(step).ok();
    }
    browser.open(&server.url);
    browser.sees(".seats tr", "editor0 of exactly 1needs 1");
    browser.sees(".event", "admin create-group team authors");
    activate(browser, "[aria-label='group team'] .why", "Not well formed");
    browser.sees("dialog .reasons", "editor");
    close_dialog(browser);

    act_as(browser, "ana");
    activate(browser, ".move", "adopt-role editor");
    browser.sees(".seats tr", "editor1 of exactly 1ana");
    assert!(server.run(&["show", "--facts"]).ok().contains("play(ana,editor,team)"));

    // What others do appears unasked.
    server.call("bob adopt-role team editor").fails(1, "role_cardinality");
    browser.sees(".refused", "already has its maximum of 1 player");
    for step in ["bob adopt-role team writer", "admin add-scheme team article"] {
        server.call(step).ok();
    }
    browser.sees(".obligation", "bob must commit to cite in article");
    browser.sees(".obligation .due", "23h ");
    browser.focus("#filter", "");
    browser.enter("ana");
    browser.until("document.querySelectorAll('.obligation').length === 1");
    activate(browser, ".obligation .why", "Why?");
    browser.sees("dialog pre", "editor_leads");
    close_dialog(browser);

    activate(browser, ".move.primary", "commit-mission lead");
    for step in ["bob commit-mission article write", "bob commit-mission article cite"] {
        server.call(step).ok();
    }
    browser.sees(".goal.enabled", "▶titlelead: ana");
    activate(browser, ".move.primary", "goal-achieved title");
    browser.sees(".goal.satisfied", "✓title");
    browser.press("g");
    for key in ["ArrowRight", "ArrowRight", "ArrowDown", "ArrowDown", "Enter"] {
        browser.press(key);
    }
    browser.sees("dialog .summary", "outline");
    browser.sees("dialog .reasons", "abstract");
    close_dialog(browser);

    activate(browser, "#other", "");
    for (field, text) in [("group", "team"), ("role", "writer")] {
        browser.focus(&format!("dialog [name={field}]"), "");
        browser.enter(text);
    }
    browser.press("Enter");
    browser.sees("dialog code", "role_compatibility(");
    close_dialog(browser);

    activate(browser, "nav a", "NOPL");
    browser.sees(".program", "norm role_cardinality");
    activate(browser, "nav a", "Nodes");
    browser.sees(".card", "This server");
    browser.sees(".card .chip", "article");

    server.call("admin create-norms rules specs/workshop/workshop.npl").ok();
    server.call("admin add-fact rules noted(1)").ok();
    activate(browser, "nav a", "rules");
    browser.sees(".facts", "noted(1)");

    server.call("admin create-institution conf specs/conference/conference.2opl").ok();
    activate(browser, "nav a", "conf");
    browser.sees(".card .chip", "open(Chair)");
    act_as(browser, "pc_chair1");
    browser.sees("aside", "perform open(pc_chair1)");
    activate(browser, "#other", "");
    browser.focus("dialog [name=action]", "");
    browser.enter("open(pc_chair1)");
    browser.press("Enter");
    browser.sees(".facts", "phase(submission)");
    server.stop().ok();
    browser.sees(".bar", "connecting");
}

fn hostile_text_stays_text(browser: &mut Browser) {
    let folder = Folder::new();
    let escaped = MARKUP.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
    let server = Server::in_memory(&[&folder.paper_with("paper.xml", "remind whoever is late", &escaped)]);
    let quoted = format!("'{}'", MARKUP.replace('\'', "\\'"));
    server.run(&["call", "admin", "create-group", &quoted, "authors"]).ok();
    server.run(&["call", "admin", "create-scheme", "'__proto__'", "write_paper"]).ok();

    browser.open(&server.url);
    browser.sees("nav a", "__proto__");
    browser.until(&format!("document.querySelector('.goal[title^=remind]').title.includes({MARKUP:?})"));
    activate(browser, "nav a", MARKUP);
    browser.until("document.querySelectorAll('.card').length === 1");
    browser.sees(".card h2", MARKUP);
    act_as(browser, MARKUP);
    activate(browser, ".move", "adopt-role writer");
    browser.sees(".seats .chip", MARKUP);
    browser.sees(".event strong", MARKUP);
    assert_eq!(browser.evaluate("document.querySelectorAll('img[src=x]').length"), 0);

    // Were a view ever to write markup, the policy would stop it.
    assert_eq!(browser.complaints, [""; 0]);
    let written = browser.evaluate("try { document.body.innerHTML = '<b>' } catch (error) { error.name }");
    assert_eq!(written, "TypeError");
    browser.complaints.clear();
}

fn a_token_is_needed_and_obeyed_over_tls(browser: &mut Browser) {
    let folder = Folder::new();
    let made = rcgen::generate_simple_self_signed(["127.0.0.1".to_owned()]).unwrap();
    let chain = folder.write("chain.pem", made.cert.pem());
    let private = folder.write("private.pem", made.signing_key.serialize_pem());
    let key = folder.write("key", "k".repeat(32));
    let flags =
        ["--key-file", &key, "--tls-cert", &chain, "--tls-key", &private, "--log", "guildhall_server=debug"];
    let server = Server::in_memory(&[&[PAPER_PROJECT], &flags[..]].concat());
    let token = guildhall(&["token", "--key-file", &key, "--org", "paper", "ana"]).ok();

    browser.open(&server.url);
    browser.focus("#token", "");
    browser.enter("not.a.token");
    browser.press("Enter");
    browser.sees(".problem", "token");
    assert_eq!(browser.evaluate("document.querySelectorAll('article').length"), 0);
    browser.focus("#token", "");
    browser.enter(token.trim());
    browser.press("Enter");
    activate(browser, ".move", "commit-mission lead");
    browser.sees(".event", "ana commit-mission article lead");
    act_as(browser, "bob");
    activate(browser, ".move", "commit-mission write");
    browser.sees("aside .problem", "ana does not own article");

    let addresses = browser.evaluate("location.href + performance.getEntries().map(entry => entry.name)");
    let log = server.stop().stderr;
    assert!(log.contains("CommitMission") && addresses.to_string().contains("CommitMission"));
    assert!(!format!("{addresses}{log}").contains(token.trim()));
}

fn a_large_tree_is_drawn_where_it_is_seen(browser: &mut Browser) {
    let folder = Folder::new();
    let first = r#"<goal id="conclusion" ttf"#;
    let goals: String = (0..500).map(|goal| format!(r#"<goal id="g{goal}"/>"#)).collect();
    let server = Server::in_memory(&[&folder.paper_with("paper.xml", first, &(goals + first))]);
    server.call("admin create-scheme article write_paper").ok();
    browser.open(&server.url);
    browser.sees(".goal.folded", "polish○ 502");
    for key in ["g", "ArrowRight", "ArrowDown", "ArrowDown", "ArrowRight"] {
        browser.press(key);
    }
    browser.sees(".goal", "g0");
    assert!(browser.evaluate("document.querySelectorAll('.goal').length").as_u64().unwrap() < 100);
    browser.press("End");
    browser.sees(".goal", "g499");
}

fn another_site_is_kept_out(browser: &mut Browser) {
    let server = Server::in_memory(&[PAPER]);
    browser.open(&server.url.replace("127.0.0.1", OTHER_SITE));
    browser.sees("body", "open it as localhost");
}

/// The whole answer to one HTTP/1 request. Its body, if it is a POST, creates the group `g`.
fn exchange(server: &Server, start: &str, headers: &str) -> String {
    let body =
        if start.starts_with("POST") { "\0\0\0\0\x13\x0a\x05paper\x1a\x01g\x22\x07authors" } else { "" };
    let mut stream = TcpStream::connect(server.url.trim_start_matches("http://")).unwrap();
    stream.set_read_timeout(Some(TIME_CAP)).unwrap();
    let usual = format!("connection: close\r\nguildhall-agent: ana\r\ncontent-length: {}", body.len());
    stream.write_all(format!("{start} HTTP/1.1\r\n{headers}\r\n{usual}\r\n\r\n{body}").as_bytes()).unwrap();
    let mut answer = Vec::new();
    stream.read_to_end(&mut answer).unwrap();
    String::from_utf8_lossy(&answer).into_owned()
}

#[test]
fn a_keyless_server_takes_calls_from_its_own_page_only() {
    let server = Server::in_memory(&[PAPER]);
    let create = "POST /guildhall.v1.GroupService/CreateGroup";
    let post = |host: &str, origin: &str, kind: &str| {
        exchange(&server, create, &format!("host: {host}\r\norigin: {origin}\r\ncontent-type: {kind}"))
    };
    for kind in ["application/grpc-web+proto", "application/grpc-web-text", "application/grpc", "text/plain"]
    {
        for (host, origin) in [
            ("localhost", "http://other.test"),
            ("localhost", "http://localhost:8080"),
            ("localhost", "null"),
            ("other.test", "http://other.test"),
        ] {
            assert!(post(host, origin, kind).starts_with("HTTP/1.1 403"), "{host} {origin} {kind}");
        }
    }
    assert!(post("localhost", "http://localhost", "text/plain").starts_with("HTTP/1.1 400"));
    server.run(&["show", "g"]).fails(1, "g");
    assert!(post("localhost", "http://localhost", "application/grpc-web+proto").contains("grpc-status:0"));
    server.run(&["show", "g"]).ok();

    let page = exchange(&server, "GET /", "host: localhost");
    assert!(
        page.contains("content-security-policy: default-src 'none'") && page.contains("<title>"),
        "{page}"
    );
    assert!(exchange(&server, "GET /main.js", "host: other.test").starts_with("HTTP/1.1 403"));
    assert!(exchange(&server, "GET /../Cargo.toml", "host: localhost").starts_with("HTTP/1.1 404"));
}

#[test]
fn the_watched_demo_prints_its_address_and_serves_until_stopped() {
    let mut process = Process::start(&mut command(&["demo", "--watch"]));
    let url = process.line().strip_prefix("Open the inspector at ").unwrap().trim_end_matches('/').to_owned();
    let server = Server { url, process };
    assert!(exchange(&server, "GET /", "host: localhost").starts_with("HTTP/1.1 200"));
    server.stop().ok();
}
