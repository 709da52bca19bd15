//! Terms, rules and incrementally maintained queries.
