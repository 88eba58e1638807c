//! Type inference: Hindley-Milner with levels. The expected type flows down into each expression,
//! which settles constructors and labels that several types share.
//!
//! `checker` and `store` hold the state. The rules are in `definition`, `declaration`, `expression`,
//! `application`, `labelled`, `data` and `pattern`. `library` resolves names, and `missing` explains
//! those that it cannot. `entry`, `physical` and `finish` run once the items are checked.

mod application;
mod checker;
mod data;
mod declaration;
mod definition;
mod entry;
mod expression;
mod finish;
mod labelled;
mod library;
mod missing;
mod pattern;
mod physical;
mod store;

use super::EntryRequest;
use super::tree::Program;
use crate::base::budget::Budget;
use crate::base::diagnostic::Failure;
use crate::base::source::SourceId;
use crate::syntax::tree::{Item, Module};
use checker::Checker;

/// The typed program, with every input free. The library's `modules` were parsed from `library`.
pub(super) fn program(
    items: &[Item],
    library: SourceId,
    modules: &[Module],
    entry: &EntryRequest,
    budget: &Budget,
) -> Result<Program, Failure> {
    let mut checker = Checker::new(library, budget);
    checker.load_library(modules)?;
    let mut checked = Vec::new();
    for item in items {
        checker.top_level_item(item, &mut checked)?;
    }
    let inputs = checker.call_entry(entry, &mut checked)?;
    checker.check_physical_equalities()?;
    checker.finish(checked, inputs)
}
