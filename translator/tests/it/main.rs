//! Tests of the readers and the lints, through the crate's public interface.

mod encodings;
mod errors;
mod generated;
mod includes;
mod jcm;
mod lints;
mod model;
mod rendering;
mod spellings;
mod support;
