//! Type inference: Hindley-Milner with levels. The expected type flows down into each expression,
//! which settles constructors and labels that several types share. Modules, labels, mutable fields,
//! formats and local exceptions are elaborated on the way, so the typed tree has none of them.
//!
//! `checker`, `scope` and `store` hold the state. `lookup` resolves names, in `predefined`, the
//! `library` and other `units`, and `missing` explains those that it cannot. The rules are in `modules`,
//! `definition`, `recursion`, `declaration`, `exception`, `written`, `expression`, `function`,
//! `application`, `special`, `data`, `record`, `pattern`, `destructure` and `cases`; `expect`,
//! `build` and `walk` serve them. `entry`, `physical`, `cautions` and `finish` run at the end.

mod application;
mod build;
mod cases;
mod cautions;
mod checker;
mod data;
mod declaration;
mod definition;
mod destructure;
mod entry;
mod exception;
mod expect;
mod expression;
mod finish;
mod function;
mod library;
mod lookup;
mod missing;
mod modules;
mod pattern;
mod physical;
mod predefined;
mod record;
mod recursion;
mod scope;
mod special;
mod store;
#[cfg(test)]
mod tests;
mod units;
mod walk;
mod written;

use super::tree::{BindingId, Program};
use super::{EntryRequest, FixedInput, Project};
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::{Sources, Span};
use checker::{Checked, Checker, Stop};
use units::Units;

/// The typed program with every input free, and those of the fixed inputs that are still to be read.
pub(super) fn program(
    sources: &mut Sources,
    project: &Project,
    entry: &EntryRequest,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<(Program, Vec<FixedInput>), Failure> {
    let mut checker = Checker::new(sources, Units::new(project), budget);
    let mut fixed = entry.inputs.clone();
    let inputs = checker.run(entry, &mut fixed);
    warnings.append(&mut checker.warnings);
    match inputs {
        Ok(inputs) if checker.errors.is_empty() && checker.failures == 0 => {
            return Ok((checker.finish(inputs)?, fixed));
        }
        Ok(_) | Err(Stop::Reported) => {}
        Err(Stop::Invalid(error)) => checker.errors.push(error),
        Err(Stop::Fatal(failure)) => return Err(failure),
    }
    checker.errors.append(&mut checker.cautions.likely_causes);
    if checker.errors.is_empty() {
        // Nothing else is unknown without an error of its own.
        let error =
            Diagnostic::new("the program looks into a module whose module type is abstract");
        checker.errors.push(error.at(Span::new(project.program, 0..0), "in this program"));
    }
    Err(checker.errors.into())
}

impl Checker<'_> {
    fn run(
        &mut self,
        entry: &EntryRequest,
        fixed: &mut Vec<FixedInput>,
    ) -> Checked<Vec<BindingId>> {
        self.load_library()?;
        let defined = self.project()?;
        let mut inputs = Vec::new();
        if self.errors.is_empty() {
            inputs = self.call_entry(entry, &defined, fixed)?;
            self.caution_about_keys()?;
        }
        self.check_physical_equalities()?;
        if self.failures == 0
            && self.errors.is_empty()
            && entry.name.is_none()
            && defined.values.get("main").is_none()
        {
            self.caution_about_entry(&defined);
        }
        Ok(inputs)
    }
}
