//! Scenarios from their files to their transcripts, in process.

#![allow(clippy::unwrap_used, reason = "helpers of tests fail by panicking")]

mod reading;
mod transcripts;
mod updating;
mod workloads;

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use guildhall_scenario::{Error, InProcess, Progress, Transcribe, run};
use tempfile::TempDir;

/// A folder that holds the paper-writing specification, and whatever a test adds.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        folder.write("paper.xml", include_str!("../../../../specs/paper/paper.xml"));
        folder
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.0.path().join(name);
        fs::write(&path, content).unwrap();
        path
    }

    fn transcript(&self, scenario: impl AsRef<[u8]>) -> Result<String, Error> {
        let mut transcript = String::new();
        run(
            &self.write("test.scenario", scenario),
            &mut InProcess::default(),
            Transcribe::Yes,
            |progress| {
                match progress {
                    Progress::Step(line, effect) => write!(transcript, "{}\n{effect}", line.text()).unwrap(),
                    Progress::Warning(warning) => {
                        writeln!(transcript, "warning on line {}", warning.line).unwrap()
                    }
                }
                Ok(())
            },
        )?;
        Ok(transcript)
    }

    /// A transcript is a scenario too, and running it must print it again.
    #[track_caller]
    fn assert_prints_itself(&self, transcript: &str) {
        assert_eq!(self.transcript(transcript).unwrap(), transcript);
    }
}
