//! Tells the demo's story from a watch, so that every line is something that the server reported.

use std::collections::HashMap;
use std::io::{self, Write};
use std::time::Instant;

use anstyle::{AnsiColor, Style};
use guildhall_client::v1::{self, change::Event, fact::Kind, instance::Deadline, instance::Task};
use guildhall_client::{Notice, Watch};

use super::satisfies;
use crate::{output::count, phrases::time_until};

const DEED: Style = Style::new().bold();
const CONSEQUENCE: Style = Style::new().dimmed();
const TROUBLE: Style = AnsiColor::Red.on_default().bold();
const SUCCESS: Style = AnsiColor::Green.on_default().bold();

pub(super) struct Narrator {
    started: Instant,
    /// What the specification says of each goal.
    descriptions: HashMap<String, String>,
    fulfilled: usize,
    missed: usize,
    refused: usize,
}

impl Narrator {
    pub(super) fn begin(url: &str, specification: v1::Specification) -> io::Result<Self> {
        writeln!(
            io::stdout(),
            "A server at {url} hosts the organisation of specs/paper/paper.xml.\n\
             Three agents connect over gRPC and write a paper by following their obligations.\n"
        )?;
        let goals = specification.schemes.into_iter().flat_map(|scheme| scheme.goals);
        let descriptions = goals.map(|goal| (goal.id, goal.description)).collect();
        Ok(Self { started: Instant::now(), descriptions, fulfilled: 0, missed: 0, refused: 0 })
    }

    /// Narrates until the paper is finished.
    pub(super) async fn follow(mut self, mut watch: Watch) -> anyhow::Result<()> {
        loop {
            match watch.next().await? {
                Notice::Refused(notice) => {
                    self.refused += 1;
                    let why = notice.refusal.unwrap_or_default().message;
                    self.headline(TROUBLE, &format!("REFUSED: {} {}", notice.agent, notice.operation))?;
                    aside(&format!("{why}, so nothing changes"))?;
                }
                Notice::Transaction(transaction) => {
                    self.transaction(&transaction)?;
                    if transaction.changes.iter().any(|change| satisfies(change, "paper")) {
                        return Ok(self.end()?);
                    }
                }
                _ => {}
            }
        }
    }

    fn transaction(&mut self, transaction: &v1::Transaction) -> io::Result<()> {
        let mut asides = Vec::new();
        for change in &transaction.changes {
            let deed = match &change.event {
                Some(Event::Created(created)) => {
                    let kind = if created.kind() == v1::ArtifactKind::Group { "group" } else { "scheme" };
                    format!("{} creates the {kind} {}", created.owner, change.artifact)
                }
                Some(Event::FactAdded(v1::Fact { kind: Some(kind), .. })) => match kind {
                    Kind::Play(play) => format!("{} adopts the role {}", play.agent, play.role),
                    Kind::Responsible(link) if change.artifact == link.group => {
                        format!("{} makes {} responsible for {}", transaction.agent, link.group, link.scheme)
                    }
                    Kind::Committed(made) => {
                        format!("{} commits to the mission {}", made.agent, made.mission)
                    }
                    Kind::Done(done) => format!("{} achieves the goal {}", done.agent, done.goal),
                    Kind::WellFormed(formed) => {
                        asides.push(format!("{} is now well formed", formed.artifact));
                        continue;
                    }
                    _ => continue,
                },
                Some(Event::InstanceStarted(instance)) if instance.modality() == v1::Modality::Obligation => {
                    let within = match &instance.deadline {
                        Some(Deadline::DeadlineTime(due)) => {
                            format!(" within {}", time_until(*due, transaction.time))
                        }
                        _ => String::new(),
                    };
                    asides.push(format!("{} must {}{within}", instance.agent, self.aim(instance)));
                    continue;
                }
                Some(Event::InstanceEnded(ended)) => {
                    self.ended(ended)?;
                    continue;
                }
                _ => continue,
            };
            self.headline(DEED, &deed)?;
        }
        asides.iter().try_for_each(|text| aside(text))
    }

    fn ended(&mut self, ended: &v1::change::InstanceEnded) -> io::Result<()> {
        match (ended.outcome(), &ended.instance) {
            (v1::Outcome::Fulfilled, _) => self.fulfilled += 1,
            (v1::Outcome::Unfulfilled, Some(instance)) => {
                self.missed += 1;
                self.headline(
                    TROUBLE,
                    &format!("MISSED DEADLINE: {} did not {}", instance.agent, self.aim(instance)),
                )?;
                aside("the obligation is unfulfilled, and another norm answers that")?;
            }
            _ => {}
        }
        Ok(())
    }

    fn aim(&self, instance: &v1::Instance) -> String {
        match &instance.task {
            Some(Task::Commit(task)) => format!("commit to the mission {}", task.mission),
            Some(Task::Achieve(task)) => self.descriptions.get(&task.goal).unwrap_or(&task.goal).clone(),
            None => format!("bring about {}", instance.aim),
        }
    }

    fn headline(&self, style: Style, text: &str) -> io::Result<()> {
        writeln!(anstream::stdout(), "{:5.1}s  {style}{text}{style:#}", self.started.elapsed().as_secs_f64())
    }

    fn end(&self) -> io::Result<()> {
        self.headline(SUCCESS, "The paper is finished.")?;
        writeln!(
            io::stdout(),
            "\n{} fulfilled, {} missed, {} refused.\n\n\
             To start an organisation of your own: guildhall new DIR\n\n\
             In Guildhall's source folder, you can also try:\n  \
             guildhall run specs/paper/on-time.scenario    the same organisation, step by step\n  \
             guildhall translate specs/paper/paper.xml     the norms behind all this\n  \
             guildhall serve specs/paper/paper.jcm         a server for your own agents",
            count(self.fulfilled, "obligation"),
            count(self.missed, "deadline"),
            count(self.refused, "operation"),
        )
    }
}

fn aside(text: &str) -> io::Result<()> {
    writeln!(anstream::stdout(), "          {CONSEQUENCE}{text}{CONSEQUENCE:#}")
}
