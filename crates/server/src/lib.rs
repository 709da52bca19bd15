//! The gRPC services of Guildhall.
