//! The table of tools. No tool has an argument that names an agent.

use super::tool::{Action, Kind, Parameter, Tool, parameter};

const ARTIFACT: Parameter =
    parameter("artifact", Kind::Text, "The id of a group, a scheme or another artifact");
const GROUP: Parameter = parameter("group", Kind::Text, "The id of the group");
const ROLE: Parameter = parameter("role", Kind::Text, "The id of the role");
const SCHEME: Parameter = parameter("scheme", Kind::Text, "The id of the scheme");
const MISSION: Parameter = parameter("mission", Kind::Text, "The id of the mission");
const GOAL: Parameter = parameter("goal", Kind::Text, "The id of the goal");
const REPORT: Parameter = parameter("report", Kind::Text, "The id of the report");
const FACT: Parameter = parameter("fact", Kind::Text, "A term with no variables, such as paid(ana,10)");
const TERMS: Parameter = parameter(
    "arguments",
    Kind::OptionalTexts,
    r#"One term for each argument that the report declares, such as reason("the disk is full")"#,
);

pub(super) const TOOLS: &[Tool] = &[
    Tool {
        name: "status",
        description: "See your roles, your missions, and your obligations with their deadlines. Start here.",
        parameters: &[],
        action: Action::Status,
    },
    Tool {
        name: "options",
        description: "List what you could do now about roles, missions, goals and reports without being refused.",
        parameters: &[parameter("artifact", Kind::OptionalText, "Only in this group or scheme")],
        action: Action::Options,
    },
    Tool {
        name: "show",
        description: "See who plays what in a group, or a scheme's missions, goals and arguments. With no \
            artifact, list the groups and schemes.",
        parameters: &[parameter("artifact", Kind::OptionalText, ARTIFACT.description)],
        action: Action::Show,
    },
    Tool {
        name: "explain",
        description: "Ask why a goal is in its state or, with no goal, what a group or scheme lacks to be well \
            formed.",
        parameters: &[ARTIFACT, parameter("goal", Kind::OptionalText, GOAL.description)],
        action: Action::Explain,
    },
    Tool {
        name: "wait_for_obligation",
        description: "Wait until you have an obligation that this tool has not yet given you. If the time runs \
            out, it lists those that you still have, and you can call it again.",
        parameters: &[parameter("seconds", Kind::OptionalSeconds, "The longest to wait")],
        action: Action::Wait,
    },
    Tool {
        name: "adopt_role",
        description: "Start playing a role in a group. Roles bring obligations and permissions to take missions.",
        parameters: &[GROUP, ROLE],
        action: Action::Operate(|org, given| org.adopt_role(given.text("group"), given.text("role"))),
    },
    Tool {
        name: "leave_role",
        description: "Stop playing a role in a group.",
        parameters: &[GROUP, ROLE],
        action: Action::Operate(|org, given| org.leave_role(given.text("group"), given.text("role"))),
    },
    Tool {
        name: "commit_mission",
        description: "Take on a mission. You will be obliged to achieve each of its goals when its turn comes, \
            and usually cannot leave it before they are all satisfied.",
        parameters: &[SCHEME, MISSION],
        action: Action::Operate(|org, given| org.commit_mission(given.text("scheme"), given.text("mission"))),
    },
    Tool {
        name: "leave_mission",
        description: "Leave a mission.",
        parameters: &[SCHEME, MISSION],
        action: Action::Operate(|org, given| org.leave_mission(given.text("scheme"), given.text("mission"))),
    },
    Tool {
        name: "goal_achieved",
        description: "Report that you have done a goal. Do the work first: others will rely on this.",
        parameters: &[SCHEME, GOAL],
        action: Action::Operate(|org, given| org.goal_achieved(given.text("scheme"), given.text("goal"))),
    },
    Tool {
        name: "goal_failed",
        description: "Report that a goal has failed. It can still be achieved later.",
        parameters: &[SCHEME, GOAL],
        action: Action::Operate(|org, given| org.goal_failed(given.text("scheme"), given.text("goal"))),
    },
    Tool {
        name: "goal_released",
        description: "Let a scheme go on without a goal, which nobody will then do.",
        parameters: &[SCHEME, GOAL],
        action: Action::Operate(|org, given| org.goal_released(given.text("scheme"), given.text("goal"))),
    },
    Tool {
        name: "reset_goal",
        description: "Send a goal back to be done again, with its subgoals and every goal that follows it.",
        parameters: &[SCHEME, GOAL],
        action: Action::Operate(|org, given| org.reset_goal(given.text("scheme"), given.text("goal"))),
    },
    Tool {
        name: "set_argument",
        description: "Attach a named value to a goal, such as its result, for other agents to read.",
        parameters: &[
            SCHEME,
            GOAL,
            parameter("name", Kind::Text, "The name of the argument"),
            parameter("value", Kind::Text, r#"A term: 42, ready, [1,2], or "any text in double quotes""#),
        ],
        action: Action::Operate(|org, given| {
            org.set_argument(
                given.text("scheme"),
                given.text("goal"),
                given.text("name"),
                given.text("value"),
            )
        }),
    },
    Tool {
        name: "raise_exception",
        description: "Raise one of a scheme's exceptions, so that those who must handle it are obliged to.",
        parameters: &[SCHEME, REPORT, TERMS],
        action: Action::Operate(|org, given| {
            org.raise_exception(given.text("scheme"), given.text("report"), &given.texts("arguments"))
        }),
    },
    Tool {
        name: "give_account",
        description: "Give an account that has been asked of you in a scheme.",
        parameters: &[SCHEME, REPORT, TERMS],
        action: Action::Operate(|org, given| {
            org.give_account(given.text("scheme"), given.text("report"), &given.texts("arguments"))
        }),
    },
    Tool {
        name: "add_fact",
        description: "Add a fact to a norms artifact, as one of its obligations may ask.",
        parameters: &[ARTIFACT, FACT],
        action: Action::Operate(|org, given| org.add_fact(given.text("artifact"), given.text("fact"))),
    },
    Tool {
        name: "remove_fact",
        description: "Remove a fact that was added to a norms artifact.",
        parameters: &[ARTIFACT, FACT],
        action: Action::Operate(|org, given| org.remove_fact(given.text("artifact"), given.text("fact"))),
    },
    Tool {
        name: "perform",
        description: "Perform an action in an institution. `show` lists its actions.",
        parameters: &[
            parameter("institution", Kind::Text, "The id of the institution"),
            parameter(
                "action",
                Kind::Text,
                "A term whose first argument is your name, such as upload(ana,7)",
            ),
        ],
        action: Action::Operate(|org, given| org.perform(given.text("institution"), given.text("action"))),
    },
    Tool {
        name: "utter",
        description: "Say something in the open round of a scene. Its rules judge it when the round closes.",
        parameters: &[
            parameter("scene", Kind::Text, "The id of the scene"),
            parameter("illocution", Kind::Text, "A term whose first argument is your name"),
        ],
        action: Action::Operate(|org, given| org.utter(given.text("scene"), given.text("illocution"))),
    },
];
