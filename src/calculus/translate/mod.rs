//! From the typed source to the calculus.
//!
//! `lower` makes a `draft`, whose types record the `flow` of values. `closures`, `cells` and
//! `exceptions` then each remove one feature from it.

mod cells;
mod closures;
mod draft;
mod exceptions;
mod flow;
mod lower;

use std::fmt;

use super::demand::{Demand, Goal};
use super::print::Printer;
use super::simplify::simplify;
use super::store::pass_store;
use super::term::Program;
use crate::base::budget::Budget;
use crate::base::diagnostic::{Diagnostic, Failure};
use crate::base::source::Span;
use crate::types::tree;
use draft::Resolved;

/// A program in the calculus, and what the task has to know about its effects.
#[derive(Clone, Debug)]
pub(crate) struct Core {
    pub program: Program,
    /// The events that the program may emit, in alphabetical order, each with one of its `emit`s.
    pub events: Vec<(String, Span)>,
    pub uses: Uses,
}

/// One place of each feature that bears on the query, if the entry can reach any.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Uses {
    /// `choose` or `any_int`.
    pub nondeterminism: Option<Span>,
    /// `flip` or `uniform_int`.
    pub randomness: Option<Span>,
    pub assertion: Option<Span>,
}

pub(crate) fn translate(source: &tree::Program, budget: &Budget) -> Result<Core, Failure> {
    let (mut draft, uses) = lower::lower(source, budget)?;
    let cells_used = closures::lift(&mut draft);
    let members = closures::defunctionalise(&mut draft, budget)?;
    let slots = cells::assign_slots(&mut draft, &members, &cells_used)?;
    let Resolved { program, mut variables, exception } = draft.resolve();
    let mut program = exceptions::remove(program, &mut variables, exception);
    program.functions.iter_mut().for_each(|function| function.localise(&variables));
    budget.check()?;
    let mut program = pass_store(program, slots);
    simplify(&mut program);
    program.remove_unused_code();
    program.remove_unused_data();
    program.sort_atoms();
    program.make_names_unique();
    let events = events(&program)?;
    Ok(Core { program, events, uses })
}

/// The strings that can reach an `emit`. It is an error if a free input can.
fn events(program: &Program) -> Result<Vec<(String, Span)>, Diagnostic> {
    let demand = Demand::new(program, Goal::Events);
    let start = &program.functions[program.start];
    for &input in &start.parameters {
        if let Some(emit) = demand.reason(&demand.variables[program.start][input]) {
            let name = &start.variables[input].name;
            return Err(Diagnostic::new(format!("an event may come from the free input `{name}`"))
                .at(emit, "so this may emit any string")
                .help(format!("fix the input, as in `--input {name}=VALUE`")));
        }
    }
    let emitted = program.atoms.iter().zip(&demand.atoms);
    Ok(emitted.filter_map(|(text, place)| Some((text.clone(), demand.reason(place)?))).collect())
}

impl fmt::Display for Core {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Printer::new(&self.program, Vec::new()).program())
    }
}
