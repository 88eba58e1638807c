//! What every stage shares: exact numbers, source text, messages, limits and plain values.

pub(crate) mod budget;
pub(crate) mod diagnostic;
pub(crate) mod formula;
pub(crate) mod limits;
pub(crate) mod number;
pub(crate) mod query;
pub(crate) mod source;
pub(crate) mod value;
