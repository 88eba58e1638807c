//! LTLf formulas: `progression` builds the machine of one out of `diagram`s.

mod diagram;
mod progression;

pub(super) use progression::build;
