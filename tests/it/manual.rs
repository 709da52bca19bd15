//! The manual against the product: its examples run, its links lead somewhere, and the tests that it names exist.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{self, Process, Server};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn page(name: &str) -> String {
    fs::read_to_string(Path::new(ROOT).join(name)).unwrap()
}

fn files(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let within = |path: PathBuf| match path.is_dir() {
        true => files(&path, extension),
        false => Vec::from_iter(path.extension().is_some_and(|found| found == extension).then_some(path)),
    };
    entries.flat_map(within).collect()
}

/// A command of a `sh` or `console` block, with the lines that the page shows under it.
fn examples(page: &str) -> Vec<(String, Vec<String>)> {
    let mut examples: Vec<(String, Vec<String>)> = Vec::new();
    for block in page.split("```").skip(1).step_by(2) {
        let (language, text) = block.split_once('\n').unwrap();
        for line in text.lines() {
            match (language, line.strip_prefix("$ ")) {
                ("sh", _) => examples.push((line.to_owned(), Vec::new())),
                ("console", Some(command)) => examples.push((command.to_owned(), Vec::new())),
                ("console", None) => examples.last_mut().unwrap().1.push(line.to_owned()),
                _ => {}
            }
        }
    }
    examples
}

/// Follows a page as its reader would, with the binary under test in place of an installed one.
struct Reader {
    folder: PathBuf,
    server: Option<Server>,
    background: Vec<Process>,
}

impl Reader {
    fn shell(&self, line: &str) -> Command {
        let binary = Path::new(env!("CARGO_BIN_EXE_guildhall")).parent().unwrap();
        // `tests/run` has made a Python with what the client needs.
        let path =
            format!("{}:{ROOT}/target/python/bin:{}", binary.display(), std::env::var("PATH").unwrap());
        let mut command = support::capped("sh", &["-c", &format!("exec 2>&1; exec {line}")]);
        command
            .current_dir(&self.folder)
            .env("PATH", path)
            .env("GUILDHALL_LISTEN", "127.0.0.1:0")
            .env("GUILDHALL_LOG", "error");
        command.env("PYTHONPATH", format!("{ROOT}/clients/python/src")).env("PYTHONDONTWRITEBYTECODE", "1");
        command.envs(self.server.iter().map(|server| ("GUILDHALL_SERVER", &server.url)));
        command
    }

    fn follow(&mut self, line: &str, shown: &[String]) {
        let line = line.split(" #").next().unwrap().trim().replace("cargo run --release --", "guildhall");
        match line.split(' ').take(2).collect::<Vec<_>>()[..] {
            // These are how the test itself came to run.
            ["tests/run"] | ["cargo" | "pip", "install"] => {}
            ["cd", folder] => self.folder.push(folder),
            ["guildhall", "serve"] => self.server = Some(Server::from(&mut self.shell(&line))),
            ["guildhall", "watch"] | ["python", _] => {
                let mut process = Process::start(&mut self.shell(&line));
                shown.iter().for_each(|wanted| assert_eq!(&process.line(), wanted));
                self.background.push(process);
            }
            _ => {
                let ended = Process::start(&mut self.shell(&line)).wait();
                let mut printed = ended.stdout.lines();
                // What is shown must come in that order; `…` stands for whatever is left out.
                let found = shown
                    .iter()
                    .filter(|line| line.trim() != "…")
                    .all(|wanted| printed.any(|line| line == wanted));
                assert!(
                    found && (ended.code == Some(0) || !shown.is_empty()),
                    "{line}\nshown: {shown:#?}\n{ended:#?}"
                );
            }
        }
    }
}

fn follow(name: &str) {
    let folder = tempfile::tempdir().unwrap();
    let copy = Command::new("cp").arg("-R").arg(Path::new(ROOT).join("specs")).arg(folder.path()).status();
    assert!(copy.unwrap().success());
    let mut reader = Reader { folder: folder.path().to_owned(), server: None, background: Vec::new() };
    let examples = examples(&page(name));
    assert!(examples.len() > 5);
    examples.iter().for_each(|(line, shown)| reader.follow(line, shown));
}

#[test]
fn the_readmes_commands_do_what_it_shows() {
    follow("README.md");
}

#[test]
fn the_tutorials_commands_do_what_it_shows() {
    follow("docs/tutorial.md");
}

#[test]
fn every_link_leads_somewhere_and_every_page_is_listed() {
    let pages = files(&Path::new(ROOT).join("docs"), "md");
    for path in
        pages.iter().cloned().chain(["README.md", "CONTRIBUTING.md"].map(|name| Path::new(ROOT).join(name)))
    {
        let text = fs::read_to_string(&path).unwrap();
        let prose = text.split('`').step_by(2).collect::<String>();
        for link in prose
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.contains("://"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            assert!(target.exists(), "{} links to {link}", path.display());
            let slug = |line: &str| {
                line.trim_start_matches(['#', ' '])
                    .to_lowercase()
                    .replace(' ', "-")
                    .replace(|c: char| !c.is_alphanumeric() && c != '-', "")
            };
            let has_heading = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            assert!(anchor.is_empty() || has_heading(), "{} links to {link}", path.display());
        }
    }
    let readme = page("README.md");
    for name in pages.iter().filter_map(|path| path.file_name()?.to_str()) {
        assert!(readme.contains(&format!("(docs/{name})")), "the README does not list {name}");
    }
}

#[test]
fn every_guarantee_names_a_test_that_exists() {
    let sources =
        ["crates", "tests"].into_iter().flat_map(|folder| files(&Path::new(ROOT).join(folder), "rs"));
    let code: String = sources.map(|path| fs::read_to_string(path).unwrap()).collect();
    let guarantees = page("docs/guarantees.md");
    let cells = guarantees.lines().filter_map(|row| row.strip_suffix(" |")?.rsplit(" | ").next());
    let names: Vec<_> = cells.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    assert!(names.len() > 50);
    names.iter().for_each(|name| assert!(code.contains(&format!("fn {name}(")), "there is no test {name}"));
}

#[test]
fn the_architecture_page_has_each_crates_real_dependencies() {
    let architecture = page("docs/architecture.md");
    let crates = fs::read_dir(Path::new(ROOT).join("crates")).unwrap().map(|entry| entry.unwrap().path());
    for folder in crates.chain(["proto", "translator"].map(|name| Path::new(ROOT).join(name))) {
        let manifest = fs::read_to_string(folder.join("Cargo.toml")).unwrap();
        let section = manifest.split("\n[").find(|section| section.starts_with("dependencies]")).unwrap();
        let names =
            section.lines().filter_map(|line| line.strip_prefix("guildhall-")?.split(['.', ' ']).next());
        let mut names: Vec<_> = names.collect();
        names.sort_unstable();
        let name = folder.file_name().unwrap().to_str().unwrap();
        let row =
            format!("| `{name}` | {} |", if names.is_empty() { "none".to_owned() } else { names.join(", ") });
        assert!(architecture.contains(&row), "docs/architecture.md needs the row {row}");
    }
}

#[test]
fn the_demo_runs_the_example_specification() {
    assert_eq!(page("crates/cli/src/commands/demo/paper.xml"), page(support::PAPER));
}
