//! Tests of a real server on loopback, through the Rust client and through bare gRPC.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, reason = "test helpers fail by panicking")]

mod access;
mod forgery;
mod interface;
mod limits;
mod operations;
mod raw;
mod reading;
mod retries;
mod serving;
mod sizes;
mod support;
mod tokens;
mod watching;
