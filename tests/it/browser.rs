//! Drives headless Chromium through its DevTools pipe, which needs no driver, port or Node.js.

use std::io::{BufRead, BufReader, Write};
use std::os::unix::fs::MetadataExt;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use serde_json::{Value, json};

use crate::support::{Folder, TIME_CAP};

/// A name that this browser alone takes for loopback, as a site's own name server could make it do.
pub(crate) const OTHER_SITE: &str = "other.test";

pub(crate) struct Browser {
    child: Child,
    messages: Receiver<Value>,
    session: Value,
    calls: u64,
    /// Uncaught exceptions, and what the browser logged about security.
    pub(crate) complaints: Vec<String>,
    folder: Folder,
}

impl Browser {
    pub(crate) fn start() -> Self {
        let folder = Folder::new();
        let mut command = Command::new("sh");
        // Chromium reads descriptor 3 and writes descriptor 4.
        command.args(["-c", r#"exec "$@" 3<&0 4>&1 </dev/null >&2"#, "sh"]).arg(program());
        command.args([
            "--headless",
            "--remote-debugging-pipe",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
        ]);
        command.args(["--disable-background-networking", "--disable-component-update", "--disable-sync"]);
        command.args(["--disable-dev-shm-usage", "--no-proxy-server", "--ignore-certificate-errors"]);
        command.arg(format!(
            "--host-resolver-rules=MAP {OTHER_SITE} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
        ));
        command.arg(format!("--user-data-dir={}", folder.path("profile")));
        // Its sandbox refuses to run as root.
        if folder.0.path().metadata().unwrap().uid() == 0 {
            command.arg("--no-sandbox");
        }
        let log = fs::File::create(folder.path("log")).unwrap();
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(log).spawn().unwrap();
        let (sender, messages) = mpsc::channel();
        let output = BufReader::new(child.stdout.take().unwrap());
        thread::spawn(move || {
            output
                .split(0)
                .try_for_each(|message| sender.send(serde_json::from_slice(&message.ok()?).ok()?).ok())
        });

        let mut browser =
            Self { child, messages, session: Value::Null, calls: 0, complaints: Vec::new(), folder };
        let tab = browser.send("Target.createTarget", json!({"url": "about:blank"}));
        let attached =
            browser.send("Target.attachToTarget", json!({"targetId": tab["targetId"], "flatten": true}));
        browser.session = attached["sessionId"].clone();
        let screen = json!({"width": 1400, "height": 900, "deviceScaleFactor": 1, "mobile": false});
        browser.send("Emulation.setDeviceMetricsOverride", screen);
        browser.send("Emulation.setFocusEmulationEnabled", json!({"enabled": true}));
        browser.send("Runtime.enable", json!({}));
        browser.send("Log.enable", json!({}));
        browser
    }

    /// The result, which is null if the command failed, as one does while a page is being replaced.
    fn send(&mut self, method: &str, params: Value) -> Value {
        self.calls += 1;
        let mut command = json!({"id": self.calls, "method": method, "params": params});
        if !self.session.is_null() {
            command["sessionId"] = self.session.clone();
        }
        self.child.stdin.as_ref().unwrap().write_all(format!("{command}\0").as_bytes()).unwrap();
        loop {
            let message = self.messages.recv_timeout(TIME_CAP).unwrap_or_else(|error| {
                panic!("{method}: {error}\n{}", fs::read_to_string(self.folder.path("log")).unwrap())
            });
            if message["id"] == self.calls {
                return message["result"].clone();
            }
            if message["method"] == "Runtime.exceptionThrown"
                || message["params"]["entry"]["source"] == "security"
            {
                self.complaints.push(message["params"].to_string());
            }
        }
    }

    pub(crate) fn open(&mut self, url: &str) {
        let navigated = self.send("Page.navigate", json!({"url": url}));
        assert!(navigated["frameId"].is_string(), "{navigated}");
    }

    /// The value of a JavaScript expression or promise; null if it throws.
    pub(crate) fn evaluate(&mut self, expression: &str) -> Value {
        let request = json!({"expression": expression, "returnByValue": true, "awaitPromise": true});
        self.send("Runtime.evaluate", request)["result"]["value"].clone()
    }

    #[track_caller]
    pub(crate) fn until(&mut self, condition: &str) {
        let started = Instant::now();
        while self.evaluate(&format!("Boolean({condition})")) != true {
            if started.elapsed() > TIME_CAP {
                let page = self.evaluate("document.body.innerText");
                panic!("never true: {condition}\n{page}\n{:#?}", self.complaints);
            }
            thread::sleep(Duration::from_millis(50));
        }
    }

    /// Waits for an element that has this text.
    #[track_caller]
    pub(crate) fn sees(&mut self, selector: &str, text: &str) {
        self.until(&find(selector, text));
    }

    /// Waits for an element that has this text, and puts the keyboard there.
    #[track_caller]
    pub(crate) fn focus(&mut self, selector: &str, text: &str) {
        self.until(&format!(
            "(found => (found.focus(), document.activeElement === found))({})",
            find(selector, text)
        ));
    }

    /// Replaces what the focused field holds.
    pub(crate) fn enter(&mut self, text: &str) {
        self.evaluate("document.activeElement.select()");
        self.send("Input.insertText", json!({"text": text}));
    }

    pub(crate) fn press(&mut self, key: &str) {
        let (code, text) = match key {
            "Enter" => (13, "\r"),
            "Escape" => (27, ""),
            _ => (0, ""),
        };
        for (kind, text) in [("keyDown", text), ("keyUp", "")] {
            let event = json!({"type": kind, "key": key, "text": text, "windowsVirtualKeyCode": code});
            self.send("Input.dispatchKeyEvent", event);
        }
    }
}

impl Drop for Browser {
    /// Closing its pipe asks it to end, which takes its helper processes with it.
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let started = Instant::now();
        while matches!(self.child.try_wait(), Ok(None)) && started.elapsed() < Duration::from_secs(20) {
            thread::sleep(Duration::from_millis(20));
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

fn find(selector: &str, text: &str) -> String {
    let (selector, text) = (json!(selector), json!(text));
    format!(
        "[...document.querySelectorAll({selector})].find(element => element.textContent.includes({text}))"
    )
}

fn program() -> std::path::PathBuf {
    let path = env::var_os("PATH").unwrap_or_default();
    let names = ["chromium", "chromium-browser", "google-chrome"];
    let mut candidates = env::split_paths(&path).flat_map(|folder| names.map(|name| folder.join(name)));
    let found = env::var_os("CHROMIUM").map(Into::into).or_else(|| candidates.find(|file| file.is_file()));
    found.unwrap_or_else(|| panic!("Chromium was not found: run tests/run, or name it in CHROMIUM"))
}
