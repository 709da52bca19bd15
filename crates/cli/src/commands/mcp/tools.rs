//! The table of tools, and the checking of their arguments. No tool has an argument that names an agent.

use std::time::Duration;

use guildhall_client::{Call, Organisation};
use rmcp::model::{JsonObject, ToolAnnotations};
use serde_json::{Value, json};

/// Under the minute after which many hosts give up on a call.
const DEFAULT_WAIT_SECONDS: f64 = 50.0;
const LONGEST_WAIT_SECONDS: f64 = 3600.0;

pub(super) struct Tool {
    pub(super) name: &'static str,
    description: &'static str,
    /// An operation's begin with its artifact, then the role, mission, goal or report.
    pub(super) parameters: &'static [Parameter],
    pub(super) action: Action,
}

pub(super) enum Action {
    Status,
    Options,
    Show,
    Explain,
    Wait,
    Operate(fn(&Organisation, &Arguments) -> Call),
}

pub(super) struct Parameter {
    pub(super) name: &'static str,
    kind: Kind,
    description: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Text,
    OptionalText,
    OptionalTexts,
    OptionalSeconds,
}

const fn parameter(name: &'static str, kind: Kind, description: &'static str) -> Parameter {
    Parameter { name, kind, description }
}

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

impl Tool {
    pub(super) fn definition(&self) -> rmcp::model::Tool {
        let properties: JsonObject = self.parameters.iter().map(|p| (p.name.into(), p.schema())).collect();
        let required: Vec<_> =
            self.parameters.iter().filter(|p| p.kind == Kind::Text).map(|p| p.name).collect();
        let schema = JsonObject::from_iter([
            ("type".into(), json!("object")),
            ("properties".into(), properties.into()),
            ("required".into(), json!(required)),
            ("additionalProperties".into(), json!(false)),
        ]);
        let reads = !matches!(self.action, Action::Operate(_));
        rmcp::model::Tool::new(self.name, self.description, schema)
            .annotate(ToolAnnotations::new().read_only(reads).open_world(false))
    }

    /// An unknown argument is an error: ignoring `agent` would let a model think that it had acted for another.
    pub(super) fn check(&self, given: JsonObject) -> Result<Arguments, String> {
        let Self { name, parameters, .. } = self;
        if let Some(unknown) = given.keys().find(|key| parameters.iter().all(|p| p.name != *key)) {
            let known: Vec<_> = parameters.iter().map(|p| p.name).collect();
            let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
            return Err(format!("Nothing was done: {name} has no argument {unknown:?}. It takes {known}."));
        }
        match parameters.iter().find(|p| !p.accepts(given.get(p.name).unwrap_or(&Value::Null))) {
            Some(p) => Err(format!("Nothing was done: {name} needs `{}` to be {}.", p.name, p.expected())),
            None => Ok(Arguments(given)),
        }
    }
}

impl Parameter {
    fn schema(&self) -> Value {
        let description = self.description;
        match self.kind {
            Kind::Text | Kind::OptionalText => json!({ "type": "string", "description": description }),
            Kind::OptionalTexts => {
                json!({ "type": "array", "items": { "type": "string" }, "description": description })
            }
            Kind::OptionalSeconds => json!({
                "type": "number", "description": description,
                "minimum": 0, "maximum": LONGEST_WAIT_SECONDS, "default": DEFAULT_WAIT_SECONDS,
            }),
        }
    }

    fn accepts(&self, value: &Value) -> bool {
        match self.kind {
            kind if value.is_null() => kind != Kind::Text,
            Kind::Text | Kind::OptionalText => value.is_string(),
            Kind::OptionalTexts => value.as_array().is_some_and(|items| items.iter().all(Value::is_string)),
            Kind::OptionalSeconds => {
                value.as_f64().is_some_and(|n| (0.0..=LONGEST_WAIT_SECONDS).contains(&n))
            }
        }
    }

    fn expected(&self) -> String {
        match self.kind {
            Kind::Text | Kind::OptionalText => "a string".to_owned(),
            Kind::OptionalTexts => "a list of strings".to_owned(),
            Kind::OptionalSeconds => format!("a number from 0 to {LONGEST_WAIT_SECONDS}"),
        }
    }
}

/// Arguments that fit their tool's parameters.
pub(super) struct Arguments(JsonObject);

impl Arguments {
    /// Models often fill an optional argument with an empty string, which is no id.
    pub(super) fn optional(&self, name: &str) -> Option<&str> {
        self.0.get(name).and_then(Value::as_str).filter(|text| !text.is_empty())
    }

    pub(super) fn text(&self, name: &str) -> &str {
        self.optional(name).unwrap_or_default()
    }

    fn texts(&self, name: &str) -> Vec<&str> {
        self.0.get(name).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str).collect()
    }

    pub(super) fn wait(&self) -> Duration {
        Duration::from_secs_f64(self.0.get("seconds").and_then(Value::as_f64).unwrap_or(DEFAULT_WAIT_SECONDS))
    }
}
