//! Hosts organisations: runs their transactions, fires their deadlines and tells watchers.
//!
//! This crate is a part of Guildhall, and has no stable interface: depend on `guildhall` instead.
//!
//! Each artifact has a lock, and nothing else of its own: no thread, task or timer. An operation locks
//! the artifacts that it reaches, prepares a transaction on them, takes the next number in its
//! organisation's *ledger*, commits in memory and lets go. One thread writes the ledgers' new entries
//! to the journal, many at a time. Whatever a caller learns, be it a reply, a refusal, a read or an
//! event, is held back until every entry that it could depend on has been synced. If a write fails
//! instead, the organisations that it touched are loaded from the journal again.
//!
//! A node that [joins](Node::join) a cluster runs transactions in the same way, but they get their numbers
//! from a log in etcd, which all the nodes follow.
//!
//! ```
//! use guildhall_artifact::Command;
//! use guildhall_node::{Limits, NewOrganisation, Node, Request};
//!
//! # tokio::runtime::Runtime::new()?.block_on(async {
//! let node = Node::in_memory(Limits::default());
//! let info = node.create(NewOrganisation::new("library".parse()?, "admin".parse()?), Request::default()).await?;
//! let library = node.organisation(&info.id)?;
//!
//! let source = guildhall_artifact::Source { name: "loans.npl".into(), text: "scope loans { }".into() };
//! let create = guildhall_artifact::Operation::CreateNorms { source, scope: None };
//! let command = Command::new("admin".parse()?, "loans".parse()?, create);
//! let first = library.execute(command.clone(), Request::with_id("r1")).await?;
//! assert_eq!(library.execute(command, Request::with_id("r1")).await?, first);
//! # Ok::<(), Box<dyn std::error::Error>>(()) })?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod advance;
mod charter;
mod clock;
mod cluster;
mod codec;
mod cursor;
mod entry;
mod error;
mod execute;
mod hosted;
mod ledger;
mod limits;
mod locks;
mod node;
mod organisation;
mod registry;
mod services;
mod timer;
mod watch;
mod writer;

pub use clock::ClockKind;
pub use cluster::{ClusterConfig, Destination, Member, Peer, Placement};
pub use cursor::Cursor;
pub use entry::{Entry, Request};
pub use error::Error;
pub use guildhall_etcd::Config as EtcdConfig;
pub use limits::Limits;
pub use node::{NewOrganisation, Node};
pub use organisation::{Organisation, OrganisationInfo, Page};
pub use watch::{Filter, Notice, Refused, Watch};
