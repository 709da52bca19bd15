//! The few calls of etcd's v3 interface that a Guildhall cluster makes, for etcd 3.4 and later.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! A [`Client`] talks to one endpoint at a time. When a call gets no answer there, it fails, so does every
//! other call and watch on that endpoint, and later ones go to the next. Nothing is retried here, because
//! only the caller knows how to find out whether a write that got no answer was applied.

mod client;
mod config;
mod error;
mod messages;
mod transaction;
mod watch;

pub use client::{Client, Listing};
pub use config::Config;
pub use error::Error;
pub use transaction::{Keys, Transaction};
pub use watch::{Event, Watch};

/// A key with its value.
#[derive(Clone, PartialEq, prost::Message)]
pub struct KeyValue {
    /// The key.
    #[prost(string, tag = "1")]
    pub key: String,
    /// The revision that created it.
    #[prost(int64, tag = "2")]
    pub created: i64,
    /// The revision that last changed it.
    #[prost(int64, tag = "3")]
    pub modified: i64,
    /// How many times it has been put since it was created.
    #[prost(int64, tag = "4")]
    pub version: i64,
    /// The value.
    #[prost(bytes = "bytes", tag = "5")]
    pub value: prost::bytes::Bytes,
}
