//! The journal that makes organisations durable.
