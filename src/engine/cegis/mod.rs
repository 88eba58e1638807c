//! The engines that fit templates to examples until they meet every condition.
//!
//! [`fixpoint`] answers `probability` and `reward`, and [`relations`] the queries that take the best
//! run. Both follow the same [`templates`], and fit coefficients by a [`linear_program`].

mod fixpoint;
mod linear_program;
mod relations;
mod templates;

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::board::Board;
use super::{Engine, Question};
use crate::base::budget::Budget;
use crate::base::diagnostic::Diagnostic;
use crate::base::source::Sources;
#[cfg(test)]
pub(crate) use fixpoint::unrolled;
use relations::Context;
use templates::Templates;

#[derive(Clone)]
pub(crate) struct Cegis {
    templates: Arc<Templates>,
}

/// What can run as an engine of its own. All but the first two are for the queries that take the best run.
#[derive(Clone, Copy)]
pub(crate) enum Part {
    Sums,
    /// Refutes a claim about runs that never end, at one input.
    SumsAtInputs,
    /// Proves `at-most`, or that the best run so far is the best of all.
    Upper,
    /// Looks for bounds as formulas in the inputs, and then goes on as `Upper`.
    Formulas,
    /// Proves `at-least`.
    Lower,
    /// Refutes `at-least` at one input.
    Refutation,
}

impl Cegis {
    pub fn new(templates: Option<&Path>, sources: &mut Sources) -> Result<Self, Diagnostic> {
        Ok(Self { templates: Arc::new(Templates::load(templates, sources)?) })
    }

    /// Fails if the templates name something that the program lacks.
    pub fn check_names(&self, question: &Question) -> Result<(), Diagnostic> {
        self.templates.check_names(&question.product.program)
    }

    pub fn part(&self, part: Part) -> impl Engine + use<> {
        let (templates, has_run) = (self.templates.clone(), AtomicBool::new(false));
        move |question: &Question, board: &Board, budget: &Budget| {
            let context = Context { templates: &templates, question, board };
            match part {
                Part::Sums => fixpoint::run(&templates, question, board, budget),
                Part::SumsAtInputs => {
                    fixpoint::one_input::refute(&templates, question, board, budget)
                }
                Part::Formulas if !has_run.swap(true, Relaxed) => {
                    context.find_formulas(budget).and_then(|()| context.prove_upper(budget))
                }
                Part::Upper | Part::Formulas => context.prove_upper(budget),
                Part::Lower => context.prove_lower(budget),
                Part::Refutation => context.refute_lower(budget),
            }
        }
    }
}
