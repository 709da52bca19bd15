//! The Rust client of Guildhall.
//!
//! A [`Client`] is a connection and an identity; an [`Organisation`] adds the organisation to talk to.
//! Both are cheap to clone, and clones share the connection. Replies are the messages of [`v1`].
//!
//! Calls are retried while the server is unreachable or overloaded. That is safe, because each operation
//! is given a request id, by which the server knows a repeat. A [`Watch`] resumes from its cursor.
//!
//! The messages are `prost` 0.14's, and [`Code`] is `tonic` 0.14's. Messages gain fields, so build them with
//! `..Default::default()`, and give a `match` on one of their enums a `_` arm.
//!
//! An agent that does what it is obliged to:
//!
//! ```no_run
//! use guildhall_client::v1::{Modality, change::Event, instance::Task};
//! use guildhall_client::{Client, Filter};
//!
//! # async fn run() -> Result<(), guildhall_client::Error> {
//! let client = Client::connect("http://127.0.0.1:7707").await?;
//! let paper = client.as_agent("ana").organisation("paper");
//! paper.adopt_role("team", "editor").await?;
//!
//! let mut watch = paper.watch(Filter::default().agent("ana")).await?;
//! loop {
//!     for change in watch.next().await?.changes() {
//!         let Some(Event::InstanceStarted(instance)) = &change.event else { continue };
//!         match (instance.modality(), &instance.task) {
//!             (Modality::Obligation, Some(Task::Commit(task))) => {
//!                 paper.commit_mission(&task.scheme, &task.mission).await?;
//!             }
//!             (Modality::Obligation, Some(Task::Achieve(task))) => {
//!                 paper.goal_achieved(&task.scheme, &task.goal).await?;
//!             }
//!             _ => {}
//!         }
//!     }
//! }
//! # }
//! ```

mod advice;
mod client;
mod cluster;
mod connection;
mod error;
mod hosts;
mod operations;
mod organisation;
mod reorganisation;
mod retry;
mod watch;

pub use client::Client;
pub use connection::Builder;
pub use error::Error;
pub use guildhall_proto::{JsonError, Operation, Rpc, to_json, v1};
pub use operations::Call;
pub use organisation::Organisation;
pub use tonic::Code;
pub use watch::{Filter, Notice, Watch};
