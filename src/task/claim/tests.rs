//! Claims against their values.
