//! Tests of a node through its public interface.

#![allow(clippy::unwrap_used, clippy::panic, reason = "helpers of tests may fail as tests do")]

mod deadlines;
mod durability;
mod fixture;
mod hosting;
#[path = "../data/papers.rs"]
mod papers;
mod requests;
mod support;
mod watch;
