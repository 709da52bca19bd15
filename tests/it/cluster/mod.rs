//! Clusters of real processes on real etcd, each on loopback addresses or in network namespaces of its own.

mod access;
mod faults;
mod model;
mod network;
mod recovery;
mod rig;
mod service;
mod storage;
mod workload;
