//! Reads MOISE specifications and translates them to NOPL.

pub mod model;
pub mod nopl;
