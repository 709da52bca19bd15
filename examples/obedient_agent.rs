//! An agent that does whatever it is obliged to, and nothing else.
//!
//! ```text
//! guildhall serve --memory specs/paper/paper.jcm
//! cargo run --example obedient_agent -- http://127.0.0.1:7707 paper ana
//! cargo run --example obedient_agent -- http://127.0.0.1:7707 paper bob
//! cargo run --example obedient_agent -- http://127.0.0.1:7707 paper cyd team writer
//! ```
//!
//! It needs to know nothing of the specification. One watch brings all its obligations, those that it had
//! before it started among them, and each says what would fulfil it.

use std::collections::HashMap;
use std::process::ExitCode;
use std::time::Duration;

use guildhall::client::v1::{Instance, Modality, change::Event, instance::Task};
use guildhall::client::{Client, Error, Filter, Organisation};
use tokio::task::JoinSet;

#[tokio::main]
async fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let Some(([url, organisation, name], role @ ([] | [_, _]))) = arguments.split_first_chunk() else {
        eprintln!("usage: obedient_agent URL ORGANISATION AGENT [GROUP ROLE]");
        return ExitCode::from(2);
    };
    let life = async {
        let mut client = Client::connect(url).await?.as_agent(name);
        if let Ok(token) = std::env::var("GUILDHALL_TOKEN") {
            client = client.with_token(&token)?;
        }
        let organisation = client.organisation(organisation);
        if let [group, role] = role {
            organisation.adopt_role(group, role).await?;
        }
        obey(organisation, name).await
    };
    let Err(error) = life.await;
    eprintln!("{name}: {error}");
    ExitCode::FAILURE
}

/// Works on all the agent's obligations at once, for as long as the server answers.
pub(crate) async fn obey(organisation: Organisation, name: &str) -> Result<std::convert::Infallible, Error> {
    let mut watch = organisation.watch(Filter::default().agent(name)).await?;
    let (mut tasks, mut by_instance) = (JoinSet::new(), HashMap::new());
    loop {
        let notice = tokio::select! {
            notice = watch.next() => notice?,
            Some(ended) = tasks.join_next() => {
                // A task that was cancelled has no result.
                ended.unwrap_or(Ok(()))?;
                continue;
            }
        };
        for change in notice.changes() {
            match &change.event {
                Some(Event::InstanceStarted(instance)) if instance.modality() == Modality::Obligation => {
                    let task = tasks.spawn(fulfil(organisation.clone(), instance.clone()));
                    by_instance.insert((instance.artifact.clone(), instance.id), task);
                }
                // Work stops when its obligation ends: somebody else may have done it first.
                Some(Event::InstanceEnded(ended)) => {
                    let key =
                        ended.instance.as_ref().map(|instance| (instance.artifact.clone(), instance.id));
                    if let Some(task) = key.and_then(|key| by_instance.remove(&key)) {
                        task.abort();
                    }
                }
                _ => {}
            }
        }
    }
}

async fn fulfil(organisation: Organisation, obligation: Instance) -> Result<(), Error> {
    println!("{} works on {}", obligation.agent, obligation.aim);
    let call = match &obligation.task {
        Some(Task::Commit(task)) => organisation.commit_mission(&task.scheme, &task.mission),
        Some(Task::Achieve(task)) => {
            // A real agent would do the goal's work here.
            tokio::time::sleep(Duration::from_millis(100)).await;
            organisation.goal_achieved(&task.scheme, &task.goal)
        }
        None => return Ok(()),
    };
    match call.await {
        // Several agents may be obliged to fill one place, and only the first gets it.
        Err(Error::Refused(refusal)) => println!("{} is refused: {}", obligation.agent, refusal.message),
        answer => drop(answer?),
    }
    Ok(())
}
