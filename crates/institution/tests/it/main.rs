//! Tests of the language and its semantics, through the crate's public interface.
#![allow(clippy::unwrap_used, clippy::panic)]

mod closure;
mod cost;
mod norms;
mod propositions;
mod run;
mod steps;
mod syntax;
