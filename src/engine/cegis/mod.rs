//! The engine that fits templates to examples until they meet every condition.
//!
//! [`sums`] answers `probability` and `reward`, and [`relations`] the queries that take the best
//! run. Both follow the same [`templates`], and fit coefficients by a [`linear_program`].

mod linear_program;
mod relations;
mod sums;
mod templates;

use std::path::Path;

use super::board::Board;
use super::{Engine, GaveUp, Question};
use crate::base::budget::Budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Sources;
#[cfg(test)]
pub(crate) use sums::unrolled;
use templates::Templates;

pub(crate) struct Cegis {
    templates: Templates,
    /// Whether no other engine runs beside it, so that it has to try inputs itself.
    is_alone: bool,
}

impl Cegis {
    pub fn new(
        templates: Option<&Path>,
        is_alone: bool,
        sources: &mut Sources,
    ) -> Result<Self, Diagnostic> {
        Ok(Self { templates: Templates::load(templates, sources)?, is_alone })
    }
}

impl Engine for Cegis {
    fn run(&self, question: &Question, board: &Board, budget: &Budget) -> Result<(), GaveUp> {
        self.templates.check_names(&question.product.program).map_err(GaveUp::Invalid)?;
        if question.product.query.is_sum() {
            sums::run(self, question, board, budget)
        } else {
            relations::run(self, question, board, budget)
        }
    }
}
