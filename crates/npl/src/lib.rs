//! An interpreter for the Normative Programming Language.
