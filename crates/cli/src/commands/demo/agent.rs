//! The demo's agents. They know nothing of the plan: all they do follows from what they are obliged to.

use std::time::Duration;

use guildhall_client::v1::{Modality, change::Event, instance::Task};
use guildhall_client::{Error, Filter, Organisation, Watch};
use tokio::time::sleep;

use super::{GROUP, SCHEME, satisfies};

/// An agent's character.
#[derive(Clone, Copy)]
pub(super) struct Agent {
    pub(super) name: &'static str,
    /// The roles that it asks for, until it gets one.
    ambitions: &'static [&'static str],
    /// How long anything takes it.
    pace: Duration,
    /// A mission that it leaves to others.
    shirks: Option<&'static str>,
    /// A goal that it puts off until it is reminded.
    forgets: Option<&'static str>,
}

impl Agent {
    pub(super) const CAST: [Self; 3] = [
        Self {
            name: "ana",
            ambitions: &["editor"],
            pace: Duration::from_millis(200),
            shirks: None,
            forgets: None,
        },
        Self {
            name: "bob",
            ambitions: &["editor", "writer"],
            pace: Duration::from_millis(150),
            shirks: Some("cite"),
            forgets: None,
        },
        Self {
            name: "cyd",
            ambitions: &["writer"],
            pace: Duration::from_millis(250),
            shirks: None,
            forgets: Some("references"),
        },
    ];

    pub(super) fn slowed(self, times: u32) -> Self {
        Self { pace: self.pace * times, ..self }
    }

    pub(super) async fn join(self, organisation: Organisation) -> Result<Member, Error> {
        for role in self.ambitions {
            sleep(self.pace).await;
            match organisation.adopt_role(GROUP, role).await {
                Ok(_) => break,
                Err(Error::Refused(_)) => {}
                Err(error) => return Err(error),
            }
        }
        let watch = organisation.watch(Filter::default().artifact(SCHEME)).await?;
        Ok(Member { agent: self, organisation, watch })
    }
}

/// An agent that has joined the team.
pub(super) struct Member {
    agent: Agent,
    organisation: Organisation,
    watch: Watch,
}

impl Member {
    /// Follows its obligations until the paper is finished.
    pub(super) async fn work(mut self) -> Result<(), Error> {
        let mut put_off = None;
        loop {
            for change in self.watch.next().await?.changes() {
                if satisfies(change, "paper") {
                    return Ok(());
                }
                if let Some(task) = put_off.take_if(|_| satisfies(change, "remind")) {
                    self.perform(task).await?;
                }
                let Some(Event::InstanceStarted(instance)) = &change.event else { continue };
                if instance.agent != self.agent.name || instance.modality() != Modality::Obligation {
                    continue;
                }
                match instance.task.clone() {
                    Some(Task::Commit(task)) if self.agent.shirks == Some(&task.mission) => {}
                    Some(Task::Achieve(task)) if self.agent.forgets == Some(&task.goal) => {
                        put_off = Some(Task::Achieve(task));
                    }
                    Some(task) => self.perform(task).await?,
                    None => {}
                }
            }
        }
    }

    async fn perform(&self, task: Task) -> Result<(), Error> {
        sleep(self.agent.pace).await;
        let call = match task {
            Task::Commit(task) => self.organisation.commit_mission(&task.scheme, &task.mission),
            Task::Achieve(task) => self.organisation.goal_achieved(&task.scheme, &task.goal),
        };
        call.await.map(drop)
    }
}
