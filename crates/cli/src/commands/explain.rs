use std::process::ExitCode;

use guildhall_client::{to_json, v1};

use crate::output::{note, say, say_json};
use crate::{Outcome, connection::ServerArgs, phrases};

/// Say why a group or scheme is not well formed, a goal waits, or an obligation exists
#[derive(clap::Args)]
pub(crate) struct Args {
    /// The group, scheme or norms artifact
    artifact: String,
    /// Explain this goal of the scheme
    #[arg(group = "subject")]
    goal: Option<String>,
    /// Explain each obligation, permission and prohibition that this agent has there
    #[arg(long, value_name = "NAME", group = "subject")]
    agent: Option<String>,
    /// Explain the instance with this id
    #[arg(long, value_name = "ID", group = "subject")]
    instance: Option<u64>,
    /// Print a line of JSON for each explanation
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    server: ServerArgs,
}

pub(crate) async fn run(args: Args) -> Outcome {
    let (organisation, _) = args.server.organisation().await?;
    let (artifact, mut explanations) = (&args.artifact, Vec::new());
    match (&args.goal, &args.agent, args.instance) {
        (Some(goal), ..) => explanations.push(organisation.explain_goal(artifact, goal).await?),
        (.., Some(id)) => explanations.push(organisation.explain_instance(artifact, id).await?),
        (_, Some(agent), _) => {
            for instance in organisation.instances(artifact, Some(agent)).await? {
                explanations.push(organisation.explain_instance(artifact, instance.id).await?);
            }
            if explanations.is_empty() {
                note(format!("no norm of {artifact} binds {agent} now"));
            }
        }
        _ => explanations.push(organisation.explain_formation(artifact).await?),
    }
    for explanation in &explanations {
        if args.json { say_json(&to_json(explanation)?)? } else { print(explanation)? }
    }
    Ok(ExitCode::SUCCESS)
}

fn print(explanation: &v1::ExplainResponse) -> std::io::Result<()> {
    say(&explanation.summary)?;
    if !explanation.norm.is_empty() {
        say(format!("  {}", explanation.norm))?;
    }
    if !explanation.bindings.is_empty() {
        say(format!("  with {}", phrases::bindings(&explanation.bindings)))?;
    }
    explanation.reasons.iter().try_for_each(|reason| say(format!("  - {}", reason.message)))
}
