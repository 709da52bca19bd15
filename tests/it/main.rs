//! Black-box tests of the `guildhall` binary. Every server is one that its test starts, on a free loopback port.

#![cfg(unix)]
#![allow(clippy::unwrap_used, clippy::panic, reason = "helpers of tests fail by panicking")]

mod access;
mod advice;
mod agents;
mod browser;
mod check;
#[cfg(target_os = "linux")]
mod cluster;
mod crash;
mod draw;
mod inspector;
mod institutions;
mod limits;
mod live;
mod manual;
mod reorganisation;
mod scenarios;
mod scenes;
mod serve;
mod support;
mod usage;
mod verify;
