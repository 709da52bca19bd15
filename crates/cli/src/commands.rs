//! One module for each command, with its arguments as `Args` and its work as `run`.

pub(crate) mod bench;
pub(crate) mod call;
pub(crate) mod check;
pub(crate) mod cluster;
pub(crate) mod completions;
pub(crate) mod demo;
pub(crate) mod draw;
pub(crate) mod explain;
pub(crate) mod export;
pub(crate) mod history;
pub(crate) mod import;
pub(crate) mod launch;
pub(crate) mod mcp;
pub(crate) mod new;
pub(crate) mod options;
pub(crate) mod run;
pub(crate) mod serve;
pub(crate) mod show;
pub(crate) mod test;
pub(crate) mod token;
pub(crate) mod translate;
pub(crate) mod verify;
pub(crate) mod watch;
