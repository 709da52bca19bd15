//! The behaviour of artifacts, through the crate's public interface.

#![allow(clippy::unwrap_used, clippy::panic, reason = "helpers of tests fail the test")]

mod amendments;
mod goals;
mod groups;
mod hosting;
mod missions;
mod moves;
mod norms;
mod ownership;
mod properties;
mod reorganisation;
mod reports;
mod stored;
mod support;
mod text;
