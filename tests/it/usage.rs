//! What holds for every command.

use std::io;

use crate::support::{Folder, PAPER, Process, command, guildhall};

fn commands() -> Vec<String> {
    let help = guildhall(&["--help"]).ok();
    let listed =
        help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    names.filter(|name| !["", "help"].contains(name)).map(str::to_owned).collect()
}

#[test]
fn the_manual_has_every_command_and_flag() {
    let manual = include_str!("../../docs/commands.md");
    let commands = commands();
    assert!(commands.len() >= 15, "{commands:?}");
    for name in commands {
        assert!(manual.contains(&format!("\n## {name}\n")), "{name}");
        let help = guildhall(&[&name, "-h"]).ok();
        // A command with a page of its own may explain its flags there.
        let own = std::fs::read_to_string(format!("{}/docs/{name}.md", env!("CARGO_MANIFEST_DIR")))
            .unwrap_or_default();
        let flags =
            help.split(|c: char| c != '-' && !c.is_alphanumeric()).filter(|word| word.starts_with("--"));
        for flag in flags {
            assert!(manual.contains(flag) || own.contains(flag), "{name} {flag}");
        }
    }
}

#[test]
fn wrong_usage_is_status_2_with_a_suggestion() {
    guildhall(&["chek", PAPER]).fails(2, "'check'");
    guildhall(&["check"]).fails(2, "<FILE>");
    guildhall(&["serve", "--listen", "7707"]).fails(2, "HOST:PORT");
    guildhall(&["serve", "--listen", "127.0.0.1:0", "--max-steps", "0"]).fails(2, "--max-steps");
}

#[test]
fn completions_know_the_commands_and_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = guildhall(&["completions", shell]).ok();
        assert!(script.contains("translate") && script.contains("deny-warnings"), "{shell}");
    }
}

#[test]
fn a_closed_pipe_ends_a_command_quietly_and_keeps_its_verdict() {
    let folder = Folder::new();
    let broken = folder.write("broken.xml", "<");
    for (arguments, code) in [
        (&["translate", PAPER][..], 0),
        (&["run", "specs/paper/on-time.scenario"], 0),
        (&["run", "--json", "specs/paper/on-time.scenario"], 0),
        (&["test", "specs/workshop"], 0),
        (&["completions", "bash"], 0),
        (&["demo"], 0),
        (&["check", &broken], 1),
    ] {
        let (reader, writer) = io::pipe().unwrap();
        drop(reader);
        let ended = Process::start(command(arguments).stdout(writer)).wait();
        assert_eq!((ended.code, ended.stderr.as_str()), (Some(code), ""), "{arguments:?}");
    }
}

#[test]
fn text_from_files_cannot_steer_the_terminal() {
    let folder = Folder::new();
    folder.write("n.npl", "scope n { }");
    let steps = "admin create-norms n n.npl\nadmin add-fact n p(\"\u{1b}[2J\u{9b}\u{202e}\")\n";
    let good = folder.write("good\u{1b}[31m.scenario", steps);
    let bad = folder.write("bad\u{1b}[31m.scenario", "ana \u{1b}]0;title\u{7} x");
    let specification = folder.paper_with("odd.xml", r#"role="editor""#, "role=\"\u{9b}2J\"");
    for arguments in [
        &["run", &good][..],
        &["run", "--json", &good],
        &["test", &good],
        &["run", &bad],
        &["test", "--json", &bad],
        &["check", &specification],
        &["check", "--json", &specification],
    ] {
        let ended = guildhall(arguments);
        let said = ended.stdout + &ended.stderr;
        assert!(said.contains('\\') && !said.contains(['\u{1b}', '\u{7}', '\u{9b}', '\u{202e}']), "{said:?}");
    }
}

#[test]
fn a_file_with_no_end_is_refused() {
    for name in ["check", "translate", "run", "test"] {
        let folder = Folder::new();
        std::os::unix::fs::symlink("/dev/zero", folder.path("endless.xml")).unwrap();
        guildhall(&[name, &folder.path("endless.xml")]).fails(1, "limit");
    }
}
