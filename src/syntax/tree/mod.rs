//! The program as it was written, less its sugar: operators and indexing are applications, and
//! functions take one argument.
//!
//! A `Hole` stands for text whose error the parser has already reported.

mod expression;
mod item;
mod name;
mod pattern;
mod type_expression;

pub(crate) use expression::*;
pub(crate) use item::*;
pub(crate) use name::*;
pub(crate) use pattern::*;
pub(crate) use type_expression::*;
