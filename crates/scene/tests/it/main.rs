//! Scenes through their public interface.

mod constraints;
mod diagnostics;
mod equivalence;
mod language;
mod paper;
mod rounds;
mod support;
