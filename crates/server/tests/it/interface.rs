//! Rules that every RPC of the interface follows.

use prost_reflect::Kind;

use crate::raw::methods;

#[test]
fn every_rpc_either_has_no_effect_or_takes_options() {
    for method in methods() {
        let level =
            method.method_descriptor_proto().options.as_ref().map(|options| options.idempotency_level());
        let reads = level == Some(prost_types::method_options::IdempotencyLevel::NoSideEffects);
        assert_ne!(reads, method.input().get_field_by_name("options").is_some(), "{}", method.name());
    }
}

/// The Rust client reads the responses of all operations with one decoder.
#[test]
fn an_operation_answers_with_its_transaction_first() {
    for method in methods().into_iter().filter(|method| !method.is_server_streaming()) {
        if let Some(field) = method.output().get_field_by_name("transaction") {
            let typed = matches!(field.kind(), Kind::Message(message) if message.name() == "Transaction");
            assert!(typed && field.number() == 1, "{}", method.name());
        }
    }
}
