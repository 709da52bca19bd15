//! Tests of the logic crate through its public interface.

#![allow(clippy::unwrap_used, clippy::panic, reason = "helpers of tests")]

mod solver;
mod syntax;
