//! Tests of the verifier through its public interface. Every scenario that one of them meets is replayed.

#![allow(clippy::unwrap_used, clippy::panic, reason = "helpers of tests fail by panicking")]

mod budgets;
mod checks;
mod completeness;
mod differential;
mod formulas;
mod generate;
mod institutions;
mod support;
