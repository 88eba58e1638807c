//! From the typed source to the calculus.
//!
//! `desugar` makes a `draft`, whose types record the `flow` of values. `closures`, `cells` and
//! `exceptions` then each remove one feature from it. `escape` says which cells need the heap.

mod cells;
mod closures;
mod desugar;
mod draft;
mod escape;
mod exceptions;
mod flow;

use std::fmt;

use rustc_hash::FxHashSet;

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
use escape::Home;

/// A program in the calculus, and what the task has to know about its effects.
#[derive(Clone, Debug)]
pub(crate) struct Core {
    pub program: Program,
    /// The events that the program may emit, in alphabetical order, each with one of its `emit`s.
    pub events: Vec<(String, Span)>,
    /// An `emit` that may get a computed string, and so any event at all.
    pub computed_event: Option<Span>,
    pub uses: Uses,
}

/// One place of each feature that bears on the query, if the entry can reach any.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Uses {
    /// `choose`, `choose_int` or `any_int`.
    pub nondeterminism: Option<Span>,
    /// `flip` or `uniform_int`.
    pub randomness: Option<Span>,
    pub assertion: Option<Span>,
}

pub(crate) fn translate(source: &tree::Program, budget: &Budget) -> Result<Core, Failure> {
    let mut in_heap = FxHashSet::default();
    // Closures capture the cells of the heap and no others, but which those are shows only once
    // the closures are known. So a program that needs the heap is desugared a second time.
    let (mut draft, uses, homes) = loop {
        let (mut draft, uses) = desugar::desugar(source, budget)?;
        let cells_used = closures::lift(&mut draft, &in_heap);
        let members = closures::defunctionalise(&mut draft, budget)?;
        let homes = escape::homes(&draft, &members, &cells_used, &in_heap, budget)?;
        let known = in_heap.len();
        let cells = draft.cells.iter().zip(&homes);
        in_heap.extend(cells.filter(|(_, home)| **home == Home::Heap).map(|(cell, _)| cell.handle));
        if in_heap.len() == known {
            break (draft, uses, homes);
        }
    };
    let slots = cells::assign_slots(&mut draft, &homes);
    let Resolved { program, mut variables, exception } = draft.resolve();
    let mut program = exceptions::remove(program, &mut variables, exception);
    program.functions.iter_mut().for_each(|function| function.localise(&variables));
    budget.check()?;
    let mut program = pass_store(program, slots);
    simplify(&mut program);
    program.remove_unused_code();
    program.remove_unused_data();
    program.sort_strings();
    program.make_names_unique();
    let demand = Demand::new(&program, Goal::Events);
    let events = events(&program, &demand)?;
    Ok(Core { program, events, computed_event: demand.reason(&demand.computed_strings), uses })
}

/// The strings that can reach an `emit`. It is an error if a free input can.
fn events(program: &Program, demand: &Demand) -> Result<Vec<(String, Span)>, Diagnostic> {
    let start = &program.functions[program.start];
    for &input in &start.parameters {
        if let Some(emit) = demand.reason(&demand.variables[program.start][input]) {
            let name = &start.variables[input].name;
            return Err(Diagnostic::new(format!("an event may come from the free input `{name}`"))
                .at(emit, "so this may emit any string")
                .help(format!("fix the input, as in `--input {name}=VALUE`")));
        }
    }
    let emitted = program.strings.iter().zip(&demand.strings);
    Ok(emitted.filter_map(|(text, place)| Some((text.clone(), demand.reason(place)?))).collect())
}

impl fmt::Display for Core {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&Printer::new(&self.program, Vec::new()).program())
    }
}
