//! What a tool is: its schema, and the checking of its arguments.

use std::time::Duration;

use guildhall_client::{Call, Organisation};
use rmcp::model::{JsonObject, ToolAnnotations};
use serde_json::{Value, json};

/// Under the minute after which many hosts give up on a call.
const DEFAULT_WAIT_SECONDS: f64 = 50.0;
const LONGEST_WAIT_SECONDS: f64 = 3600.0;

pub(super) struct Tool {
    pub(super) name: &'static str,
    pub(super) description: &'static str,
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
    pub(super) description: &'static str,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Text,
    OptionalText,
    OptionalTexts,
    OptionalSeconds,
}

pub(super) const fn parameter(name: &'static str, kind: Kind, description: &'static str) -> Parameter {
    Parameter { name, kind, description }
}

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

    pub(super) fn texts(&self, name: &str) -> Vec<&str> {
        self.0.get(name).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str).collect()
    }

    pub(super) fn wait(&self) -> Duration {
        Duration::from_secs_f64(self.0.get("seconds").and_then(Value::as_f64).unwrap_or(DEFAULT_WAIT_SECONDS))
    }
}
