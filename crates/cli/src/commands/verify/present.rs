//! A report as text, as JSON and as scenario files.

use std::path::Path;
use std::time::Duration;
use std::{fs, io};

use anyhow::Context;
use guildhall_verify::{Answer, Check, Finding, Report};
use serde_json::json;

use crate::files;
use crate::output::{count, say, say_json};

pub(super) struct Verified<'a> {
    pub(super) report: &'a Report,
    /// The first step of every scenario.
    pub(super) opening: String,
    pub(super) time: Duration,
}

impl Verified<'_> {
    /// The answers come last, where a terminal leaves them in view.
    pub(super) fn print(&self, with_scenarios: bool) -> io::Result<()> {
        let findings = &self.report.findings;
        findings
            .iter()
            .filter(|_| with_scenarios)
            .filter_map(|finding| self.scenario(finding))
            .try_for_each(say)?;
        for finding in findings {
            say(format_args!("{:10} {}", finding.answer, one_line(&finding.summary)))?;
            if !finding.bounds.is_empty() {
                say(format_args!("{:10}   {}", "", finding.bounds.join("; ")))?;
            }
        }
        say(format_args!("\n{}", self.report.steps.replace(". ", ".\n")))?;
        let those = |answer| findings.iter().filter(|finding| finding.answer == answer).count();
        let [holds, fails, undecided] = [Answer::Holds, Answer::Fails, Answer::Undecided].map(those);
        if undecided > 0 {
            say(
                "A smaller question or --agents may settle what is undecided, or else higher limits: see --help.",
            )?;
        }
        say(format_args!(
            "{}: {holds} held, {fails} failed, {undecided} undecided; {} in {:.2} s, {} a second",
            count(findings.len(), "check"),
            count(self.report.states() as usize, "state"),
            self.time.as_secs_f64(),
            self.rate(),
        ))
    }

    pub(super) fn print_json(&self) -> io::Result<()> {
        let whole = |finding: &Finding| {
            let mut value = json!(finding);
            value["scenario"] = json!(self.scenario(finding));
            value
        };
        say_json(&json!({
            "answer": self.report.answer(),
            "findings": self.report.findings.iter().map(whole).collect::<Vec<_>>(),
            "steps": self.report.steps,
            "warnings": self.report.warnings,
            "states": self.report.states(),
            "seconds": self.time.as_secs_f64(),
            "statesPerSecond": self.rate(),
        }))
    }

    pub(super) fn save(&self, folder: &Path) -> anyhow::Result<()> {
        fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
        for (at, finding) in self.report.findings.iter().enumerate() {
            let Some(scenario) = self.scenario(finding) else { continue };
            let mut name = format!("{}-{}", at + 1, finding.check.name());
            if !matches!(finding.check, Check::Always | Check::Reachable | Check::Formula) {
                name.push('-');
                name.extend(
                    finding.subject.chars().take(50).map(|c| if c.is_alphanumeric() { c } else { '_' }),
                );
            }
            files::replace(&folder.join(name + ".scenario"), scenario.as_bytes())?;
        }
        Ok(())
    }

    fn scenario(&self, finding: &Finding) -> Option<String> {
        let kind = if finding.answer == Answer::Holds { "Witness" } else { "Counterexample" };
        Some(format!(
            "# {kind}: {}\n{}\n{}",
            one_line(&finding.summary),
            self.opening,
            finding.scenario.as_ref()?
        ))
    }

    fn rate(&self) -> u64 {
        (self.report.states() as f64 / self.time.as_secs_f64().max(1e-6)) as u64
    }
}

/// A formula may span lines, and a comment may not.
fn one_line(text: &str) -> String {
    text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}
