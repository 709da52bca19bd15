//! The guildhall command line.
