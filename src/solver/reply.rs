//! Reads what a Horn solver printed: its verdict and, after `sat`, its model.
//!
//! Solvers wrap their definitions in `(…)`, `(model …)` or nothing, and put remarks between them.
//! So the definitions are picked out first, and only they go to the parser.

use smt2parser::concrete::Command;

use super::reader::{Reader, Signatures, expression_length, parse};
use super::{SolverError, excerpt};
use crate::base::budget::Budget;
use crate::horn::clause::{Model, PredicateId, System};
use crate::logic::symbols::{Meaning, Symbols};
use crate::logic::term::Term;

const DEFINITION: &str = "(define-fun";

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Reply {
    Sat(Model),
    Unsat,
    Unknown,
}

/// `None` if there is no verdict.
pub(super) fn read(
    output: &str,
    system: &System,
    symbols: &Symbols,
    budget: &Budget,
) -> Result<Option<Reply>, SolverError> {
    let mut rest = output;
    while !rest.is_empty() {
        let (line, after) = rest.split_once('\n').unwrap_or((rest, ""));
        match line.trim() {
            "unsat" => return Ok(Some(Reply::Unsat)),
            "unknown" | "timeout" => return Ok(Some(Reply::Unknown)),
            "sat" => {
                let model = model(after, system, symbols, budget);
                budget.check()?;
                let unreadable = |cause| format!("said `sat`, but its model is unusable: {cause}");
                return model
                    .map(|it| Some(Reply::Sat(it)))
                    .map_err(unreadable)
                    .map_err(SolverError::Failed);
            }
            // Some solvers skip the command at fault and go on, so their verdict is about other clauses.
            line if line == "error" || line.starts_with("(error") => {
                return Err(SolverError::Failed(format!("reported {}", excerpt(rest))));
            }
            _ => rest = after,
        }
    }
    Ok(None)
}

fn model(text: &str, system: &System, symbols: &Symbols, budget: &Budget) -> Result<Model, String> {
    let commands = definitions(text, budget)?;
    let signatures = Signatures::of(&system.datatypes);
    let mut reader = Reader::new(symbols, &signatures, budget);
    let mut defined = rustc_hash::FxHashMap::default();
    for command in &commands {
        let Command::DefineFun { sig, term } = command else { continue };
        reader.define(sig, term);
        if let Some(Meaning::Function(name)) = symbols.meaning(&sig.name.0) {
            defined.insert(name, &sig.name.0);
        }
    }
    let formulas = system.predicates.iter_enumerated().map(|(id, predicate)| {
        // Our own parameters are used, because Eldarica declares some with the wrong sort.
        let parameters = predicate.parameters.iter().map(|it| it.term()).collect();
        match defined.get(&predicate.name) {
            Some(symbol) => reader.formula(symbol, parameters),
            None => trivial_formula(system, id)
                .ok_or_else(|| format!("it does not define `{}`", predicate.name)),
        }
    });
    formulas.collect()
}

fn definitions(mut text: &str, budget: &Budget) -> Result<Vec<Command>, String> {
    let mut commands = Vec::new();
    while let Some(start) = text.find(DEFINITION).filter(|_| budget.check().is_ok()) {
        let (definition, rest) = text[start..].split_at(expression_length(&text[start..])?);
        commands.push(parse(definition)?);
        text = rest;
    }
    Ok(commands)
}

/// A solver may leave out a predicate that no clause derives, or that none uses.
fn trivial_formula(system: &System, predicate: PredicateId) -> Option<Term> {
    let clauses = || system.clauses.iter();
    if clauses().flat_map(|clause| &clause.body).all(|atom| atom.predicate != predicate) {
        return Some(Term::TRUE);
    }
    let is_derived = system.predicates[predicate].answers > 0
        || clauses().flat_map(|clause| &clause.head).any(|atom| atom.predicate == predicate);
    (!is_derived).then_some(Term::FALSE)
}
