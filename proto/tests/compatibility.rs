//! Programs written against a release keep working: all that `released.binpb` describes is still there.

use std::collections::BTreeSet;

use prost_reflect::{DescriptorPool, FieldDescriptor, Kind};

const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released.binpb");

fn field(field: &FieldDescriptor) -> String {
    let kind = match field.kind() {
        Kind::Message(message) => message.full_name().to_owned(),
        Kind::Enum(values) => values.full_name().to_owned(),
        scalar => format!("{scalar:?}"),
    };
    let oneof = field.containing_oneof().map(|oneof| oneof.name().to_owned());
    format!("{} = {}: {:?} {kind} in {oneof:?}", field.full_name(), field.number(), field.cardinality())
}

/// One line for each thing that generated code or the wire relies on, with the file that declares it.
fn promises(descriptors: &[u8]) -> Result<BTreeSet<String>, prost_reflect::DescriptorError> {
    let (pool, mut lines) = (DescriptorPool::decode(descriptors)?, BTreeSet::new());
    for message in pool.all_messages() {
        lines.insert(format!("message {} in {}", message.full_name(), message.parent_file().name()));
        lines.extend(message.fields().map(|each| field(&each)));
    }
    for values in pool.all_enums() {
        lines.insert(format!("enum {} in {}", values.full_name(), values.parent_file().name()));
        lines.extend(
            values
                .values()
                .map(|value| format!("{}.{} = {}", values.full_name(), value.name(), value.number())),
        );
    }
    for method in pool.services().flat_map(|service| service.methods().collect::<Vec<_>>()) {
        let (input, output) = (method.input(), method.output());
        let streams = (method.is_client_streaming(), method.is_server_streaming());
        lines.insert(format!(
            "rpc {}({}) {} {streams:?}",
            method.full_name(),
            input.full_name(),
            output.full_name()
        ));
    }
    lines.retain(|line| line.contains("guildhall.v1."));
    Ok(lines)
}

#[test]
fn nothing_released_has_changed_or_gone() {
    let released = promises(&std::fs::read(RELEASED).unwrap()).unwrap();
    let current = promises(guildhall_proto::FILE_DESCRIPTOR_SET).unwrap();
    let broken: Vec<_> = released.difference(&current).collect();
    assert!(broken.is_empty(), "this would break existing clients: {broken:#?}");
    let new: Vec<_> = current.difference(&released).collect();
    assert!(new.is_empty(), "record these with `tests/run -- --ignored record_interface`: {new:#?}");
}

#[test]
#[ignore = "writes the stored descriptor"]
fn record_interface() {
    use prost::Message;

    let mut files = prost_types::FileDescriptorSet::decode(guildhall_proto::FILE_DESCRIPTOR_SET).unwrap();
    files.file.iter_mut().for_each(|file| file.source_code_info = None);
    let (current, released) = (files.encode_to_vec(), std::fs::read(RELEASED).unwrap_or_default());
    assert!(
        promises(&released).unwrap().is_subset(&promises(&current).unwrap()),
        "only additions can be recorded"
    );
    std::fs::write(RELEASED, current).unwrap();
}
