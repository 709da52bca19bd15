//! The Rust client of Guildhall.
