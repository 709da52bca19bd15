//! The gRPC server of Guildhall.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! It is a thin layer over a [`Node`](guildhall_node::Node). Every call passes one gate, which identifies
//! the caller before any of the request is read, sheds load, and counts and logs the outcome. A service then
//! checks that the caller may reach the organisation, turns the request into the node's terms ([`wire`]), and
//! turns the answer back. What an agent may do within an organisation is not decided here, but by the
//! artifacts. The same port serves the inspector, a web page that makes those same calls through gRPC-web.
//!
//! ```
//! use guildhall_node::Node;
//! use guildhall_server::{Config, Server};
//!
//! # tokio::runtime::Runtime::new()?.block_on(async {
//! let mut config = Config::default();
//! config.listen.set_port(0);
//! let limits = config.limits.node;
//! let server = Server::bind(config).await?;
//! println!("listening on {}", server.url());
//! # let interrupted = async {};
//! server.serve(Node::in_memory(limits), interrupted).await?;
//! # Ok::<(), guildhall_server::Error>(()) })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod access;
mod browser;
mod config;
mod cork;
mod failure;
mod gate;
mod limits;
mod metrics;
mod server;
mod service;
pub mod wire;

pub use access::{Key, KeyError, Subject};
pub use config::{Config, DEFAULT_ADDRESS, Tls, is_node_url};
pub use limits::{Limit, Limits};
pub use server::{Error, Server};
