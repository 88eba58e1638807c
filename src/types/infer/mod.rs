//! Type inference: Hindley-Milner with levels. The expected type flows down into each expression,
//! which settles constructors and labels that several types share. Modules, labels, mutable fields,
//! formats and local exceptions are elaborated on the way, so the typed tree has none of them.
//!
//! | files | job |
//! | --- | --- |
//! | `checker`, `scope`, `store` | the state |
//! | `lookup`, `predefined`, `library`, `units`, `missing` | names, and the files that define them |
//! | `modules`, `declaration`, `exception`, `written` | modules and types |
//! | `definition`, `recursion`, `repeatable` | `let` |
//! | `expression`, `function`, `application`, `special`, `data`, `record` | expressions |
//! | `pattern`, `destructure`, `cases` | patterns |
//! | `expect`, `build`, `walk` | what the rules share |
//! | `entry`, `physical`, `cautions`, `finish` | what follows once the items are checked |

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
mod repeatable;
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
    let original = sources.clone();
    let mut checker = Checker::new(sources, Units::new(project), budget);
    let outcome = checker.run(project, entry);
    let mut first_warnings = std::mem::take(&mut checker.warnings);
    let failure = match outcome {
        Ok((inputs, fixed)) => {
            warnings.append(&mut first_warnings);
            return Ok((checker.finish(inputs)?, fixed));
        }
        Err(failure) => failure,
    };
    if checker.repeatable.may_help {
        let mut again = original;
        let mut checker = Checker::new(&mut again, Units::new(project), budget);
        checker.repeatable.is_allowed = true;
        if let Ok((inputs, fixed)) = checker.run(project, entry) {
            warnings.append(&mut checker.warnings);
            let program = checker.finish(inputs);
            *sources = again;
            return Ok((program?, fixed));
        }
    }
    warnings.append(&mut first_warnings);
    Err(failure)
}

impl Checker<'_> {
    /// The inputs, and the values of those that are fixed, or else all errors.
    fn run(
        &mut self,
        project: &Project,
        entry: &EntryRequest,
    ) -> Result<(Vec<BindingId>, Vec<FixedInput>), Failure> {
        let mut fixed = entry.inputs.clone();
        match self.check_all(entry, &mut fixed) {
            Ok(inputs) if self.errors.is_empty() && self.failures == 0 => {
                return Ok((inputs, fixed));
            }
            Ok(_) | Err(Stop::Reported) => {}
            Err(Stop::Invalid(error)) => self.errors.push(error),
            Err(Stop::Fatal(failure)) => {
                self.repeatable.may_help = false;
                return Err(failure);
            }
        }
        self.errors.append(&mut self.cautions.likely_causes);
        if self.errors.is_empty() {
            // Nothing else is unknown without an error of its own.
            let error =
                Diagnostic::new("the program looks into a module whose module type is abstract");
            self.errors.push(error.at(Span::new(project.program, 0..0), "in this program"));
        }
        Err(std::mem::take(&mut self.errors).into())
    }

    fn check_all(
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
