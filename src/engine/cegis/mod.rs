//! The engine that fits templates to examples until they meet every clause.
