use std::fs::{self, File};
use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context, ensure};

use crate::Outcome;
use crate::output::say;

/// Start a project: a specification, a scenario that tests it, and an agent that works in it
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The folder to put them in; it is made if need be, and no file is overwritten
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

const FILES: [(&str, &str); 5] = [
    ("README.md", include_str!("new/README.md")),
    ("newsletter.xml", include_str!("new/newsletter.xml")),
    ("newsletter.jcm", include_str!("new/newsletter.jcm")),
    ("newsletter.scenario", include_str!("new/newsletter.scenario")),
    ("agent.py", include_str!("new/agent.py")),
];

pub(crate) fn run(args: &Args) -> Outcome {
    let files = FILES.map(|(name, text)| (args.folder.join(name), text));
    for (path, _) in &files {
        ensure!(
            path.symlink_metadata().is_err(),
            "{} is there already, so nothing was written",
            path.display()
        );
    }
    fs::create_dir_all(&args.folder).with_context(|| format!("cannot make {}", args.folder.display()))?;
    for (path, text) in &files {
        let written = File::create_new(path).and_then(|mut file| file.write_all(text.as_bytes()));
        written.with_context(|| format!("cannot write {}", path.display()))?;
        say(format!("wrote {}", path.display()))?;
    }
    Ok(ExitCode::SUCCESS)
}
