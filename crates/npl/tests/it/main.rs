//! Tests of the NPL interpreter through its public interface.

#![allow(clippy::unwrap_used, clippy::panic, reason = "helpers of tests")]

mod cost;
mod differential;
mod generate;
mod life_cycle;
mod run;
mod syntax;
