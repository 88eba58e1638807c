//! Makes a system smaller, and its names readable. It has a model exactly if the original has.
//!
//! Solvers can do this too, but their models of what they remove are hard to check.

mod inline;
mod parameters;
#[cfg(test)]
mod tests;

use index_vec::IndexVec;
use itertools::Itertools;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::{Clause, PredicateId, System};
use crate::base::budget::{Budget, Exhausted};
use crate::calculus::names::UniqueNames;
use crate::logic::names::Names;
use crate::logic::term::{Operator, Term, Variable};

/// Each pass can open the way for the others, but hardly ever more often than this.
const ROUNDS: usize = 4;

/// The system may have no admissible predicate.
pub(super) fn simplify(mut system: System, budget: &Budget) -> Result<System, Exhausted> {
    for _ in 0..ROUNDS {
        tidy(&mut system, budget)?;
        let mut changed = parameters::merge_equal(&mut system, budget)?;
        tidy(&mut system, budget)?;
        changed |= parameters::drop_unused(&mut system);
        changed |= inline::inline(&mut system, budget)?;
        if !changed {
            break;
        }
    }
    tidy(&mut system, budget)?;
    rename(&mut system);
    drop_repeated(&mut system);
    Ok(system)
}

/// Solves the plain equations of each clause, and drops what cannot lead to `false`.
fn tidy(system: &mut System, budget: &Budget) -> Result<(), Exhausted> {
    for clause in &mut system.clauses {
        budget.check()?;
        solve_equations(clause);
    }
    system.clauses.retain(|clause| {
        clause.constraint != Term::FALSE
            && clause.head.as_ref().is_none_or(|it| !clause.body.contains(it))
    });
    keep_derivable(system);
    keep_relevant(system);
    Ok(())
}

fn solve_equations(clause: &mut Clause) {
    loop {
        let arguments = clause.body.iter().flat_map(|atom| &atom.arguments);
        let in_body: FxHashSet<Variable> = arguments.flat_map(Term::free_variables).collect();
        let (mut values, mut mentioned) = (FxHashMap::default(), FxHashSet::default());
        for (variable, value) in clause.constraint.conjuncts().iter().flat_map(solutions) {
            let inner = value.free_variables();
            let keeps_atoms_plain = value.operands().is_empty() || !in_body.contains(&variable);
            let is_independent = !inner.contains(&variable)
                && !mentioned.contains(&variable)
                && !values.contains_key(&variable)
                && !inner.iter().any(|it| values.contains_key(it));
            if keeps_atoms_plain && is_independent && value.is_small() {
                mentioned.extend(inner);
                values.insert(variable, value);
            }
        }
        if values.is_empty() {
            break;
        }
        *clause = clause.substitute(&values);
    }
    clause.body = clause.body.drain(..).unique().collect();
}

/// The ways to read a fact as giving a variable its value.
fn solutions(fact: &Term) -> Vec<(Variable, Term)> {
    let given = |side: &Term, value: &Term| match side {
        Term::Variable(variable) => Some((variable.clone(), value.clone())),
        _ => None,
    };
    match fact {
        Term::Apply(Operator::Equal, sides) => {
            given(&sides[0], &sides[1]).into_iter().chain(given(&sides[1], &sides[0])).collect()
        }
        Term::Apply(Operator::Not, operand) => Vec::from_iter(given(&operand[0], &Term::FALSE)),
        _ => Vec::from_iter(given(fact, &Term::TRUE)),
    }
}

/// Drops the clauses that need a predicate which nothing derives.
fn keep_derivable(system: &mut System) {
    let mut derivable = index_vec::index_vec![false; system.predicates.len()];
    let fires = |clause: &Clause, derivable: &IndexVec<PredicateId, bool>| {
        clause.body.iter().all(|atom| derivable[atom.predicate])
    };
    let readers = system.readers();
    let mut pending: Vec<usize> = (0..system.clauses.len()).collect();
    while let Some(index) = pending.pop() {
        let clause = &system.clauses[index];
        if let Some(head) = clause.head.as_ref().filter(|_| fires(clause, &derivable))
            && !std::mem::replace(&mut derivable[head.predicate], true)
        {
            pending.extend(&readers[head.predicate]);
        }
    }
    system.clauses.retain(|clause| fires(clause, &derivable));
}

/// Drops the predicates on which no query depends, and numbers the others anew.
fn keep_relevant(system: &mut System) {
    let mut needs: FxHashMap<Option<PredicateId>, Vec<PredicateId>> = FxHashMap::default();
    for clause in &system.clauses {
        let head = clause.head.as_ref().map(|atom| atom.predicate);
        needs.entry(head).or_default().extend(clause.body.iter().map(|atom| atom.predicate));
    }
    let mut relevant = FxHashSet::default();
    let mut pending = needs.remove(&None).unwrap_or_default();
    while let Some(predicate) = pending.pop() {
        relevant.insert(predicate);
        pending.extend(needs.remove(&Some(predicate)).unwrap_or_default());
    }
    let mut renumbered = FxHashMap::default();
    for (old, predicate) in std::mem::take(&mut system.predicates).into_iter_enumerated() {
        if relevant.contains(&old) {
            renumbered.insert(old, system.predicates.push(predicate));
        }
    }
    system
        .clauses
        .retain(|it| it.head.as_ref().is_none_or(|head| relevant.contains(&head.predicate)));
    for atom in system.clauses.iter_mut().flat_map(Clause::atoms_mut) {
        atom.predicate = renumbered[&atom.predicate];
    }
}

/// Takes the serial numbers off the variables, and makes all names distinct.
pub(super) fn rename(system: &mut System) {
    let readable = |variable: &Variable, taken: &mut UniqueNames| {
        let hint = Some(Names::hint(variable)).filter(|it| !it.is_empty()).unwrap_or("v");
        Variable::new(taken.claim(hint), variable.sort.clone())
    };
    let mut predicate_names = UniqueNames::default();
    for predicate in &mut system.predicates {
        predicate.name = predicate_names.claim(&predicate.name).into();
        let mut taken = UniqueNames::default();
        // The function's own parameters come last, and have the first claim to their names.
        for parameter in predicate.parameters.iter_mut().rev() {
            *parameter = readable(parameter, &mut taken);
        }
    }
    for clause in &mut system.clauses {
        let mut taken = UniqueNames::default();
        *clause = clause.renamed(|variable| readable(variable, &mut taken));
    }
}

/// Keeps one of each set of equal clauses, as far as they are cheap to compare.
fn drop_repeated(system: &mut System) {
    let mut seen = FxHashSet::default();
    system.clauses.retain(|clause| {
        let is_small = clause.constraint.conjuncts().iter().all(Term::is_small);
        !is_small || seen.insert(clause.clone())
    });
}
