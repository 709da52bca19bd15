//! The gRPC interface of Guildhall.
