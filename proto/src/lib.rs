//! The gRPC interface of Guildhall.
//!
//! [`v1`] is generated from the `.proto` files in this package, which are the reference for clients in
//! any language. The rest is what both ends of a Rust connection must agree on: the [`metadata`] keys,
//! how an error travels ([`v1::ErrorDetail::into_status`]), and a uniform way to name each [`Rpc`] and
//! [`Operation`].

mod error;
mod json;
pub mod metadata;
mod operation;
mod route;
mod rpc;

pub use json::{JsonError, to_json};
pub use operation::Operation;
pub use route::{Route, Target};
pub use rpc::{PATHS, Rpc};

/// The package `guildhall.v1`.
#[allow(missing_docs, clippy::all, reason = "generated")]
pub mod v1 {
    include!(concat!(env!("OUT_DIR"), "/guildhall.v1.rs"));
}

/// The encoded `FileDescriptorSet` of the interface, with its imports and comments.
pub const FILE_DESCRIPTOR_SET: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/descriptors.bin"));
