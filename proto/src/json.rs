//! The canonical JSON form of messages.

use std::sync::LazyLock;

use prost::Name;
use prost_reflect::{DescriptorPool, DynamicMessage, SerializeOptions};

/// A message has no JSON form: it is not of this interface, or holds a time outside the years 1 to 9999.
#[derive(Debug, thiserror::Error)]
#[error("cannot write {name} as JSON: {cause}")]
pub struct JsonError {
    name: String,
    cause: String,
}

/// A message in Protobuf's canonical JSON mapping. Fields that hold their default are written too, so
/// that scripts find `"wellFormed": false` and empty lists.
pub fn to_json<M: Name>(message: &M) -> Result<serde_json::Value, JsonError> {
    static POOL: LazyLock<Option<DescriptorPool>> =
        LazyLock::new(|| DescriptorPool::decode(crate::FILE_DESCRIPTOR_SET).ok());

    let fail = |cause: String| JsonError { name: M::full_name(), cause };
    let descriptor = POOL
        .as_ref()
        .and_then(|pool| pool.get_message_by_name(&M::full_name()))
        .ok_or_else(|| fail("it is not part of the interface".into()))?;
    let mut dynamic = DynamicMessage::new(descriptor);
    dynamic.transcode_from(message).map_err(|error| fail(error.to_string()))?;
    dynamic
        .serialize_with_options(
            serde_json::value::Serializer,
            &SerializeOptions::new().skip_default_fields(false),
        )
        .map_err(|error| fail(error.to_string()))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;
    use crate::v1::{GoalState, GoalStatus};

    #[test]
    fn json_has_canonical_names_and_keeps_defaults() {
        let goal = GoalState { id: "title".into(), status: GoalStatus::Enabled.into(), ..Default::default() };
        let expected = json!({"id": "title", "parent": "", "status": "GOAL_STATUS_ENABLED", "doneBy": [], "arguments": []});
        assert_eq!(to_json(&goal).unwrap(), expected);
    }
}
