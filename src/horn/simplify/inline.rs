//! Removes the predicates that only pass facts on, by putting their definitions in their place.

use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Exhausted};
use crate::horn::clause::{Clause, PredicateId, System};
use crate::logic::names::Names;
use crate::logic::term::Term;

/// How many definitions a predicate may have if it is used once.
const DEFINITIONS: usize = 8;

/// How many atoms and facts a clause may have and still be copied.
const COPIED_ATOMS: usize = 2;
const COPIED_FACTS: usize = 10;

/// Returns whether it has changed the system.
pub(super) fn inline(system: &mut System, budget: &Budget) -> Result<bool, Exhausted> {
    let mut names = Names::default();
    for clause in &mut system.clauses {
        *clause = clause.renamed(|old| names.like(old));
    }
    let mut changed = false;
    for predicate in system.predicates.indices() {
        budget.check()?;
        if !is_worthwhile(system, predicate) {
            continue;
        }
        let (definitions, mut pending): (Vec<_>, Vec<_>) =
            std::mem::take(&mut system.clauses).into_iter().partition(|it| it.defines(predicate));
        pending.reverse();
        while let Some(clause) = pending.pop() {
            let Some(position) = clause.body.iter().position(|it| it.predicate == predicate) else {
                system.clauses.push(clause);
                continue;
            };
            for definition in definitions.iter().rev() {
                pending.push(resolve(&clause, position, definition.renamed(|old| names.like(old))));
            }
        }
        changed = true;
    }
    Ok(changed)
}

fn is_worthwhile(system: &System, predicate: PredicateId) -> bool {
    let definitions: Vec<&Clause> = system.definitions(predicate).collect();
    let uses: Vec<&Clause> = (system.clauses.iter())
        .flat_map(|clause| {
            clause.body.iter().filter(|it| it.predicate == predicate).map(move |_| clause)
        })
        .collect();
    let is_light = |clause: &Clause, atoms: usize| {
        clause.body.len() <= atoms && clause.constraint.conjuncts().len() <= COPIED_FACTS
    };
    match (&definitions[..], &uses[..]) {
        _ if uses.iter().any(|clause| clause.defines(predicate)) => false,
        ([_], [_]) => true,
        ([definition], _) => is_light(definition, 1),
        (_, [user]) => definitions.len() <= DEFINITIONS && is_light(user, COPIED_ATOMS),
        _ => false,
    }
}

/// A clause with one atom of its body replaced by a definition that shares no variable with it.
fn resolve(clause: &Clause, position: usize, definition: Clause) -> Clause {
    let formal = definition.head.iter().flat_map(|head| &head.arguments);
    let (mut values, mut equations) = (FxHashMap::default(), Vec::new());
    for (formal, actual) in formal.zip(&clause.body[position].arguments) {
        match formal {
            Term::Variable(variable)
                if !values.contains_key(variable) && actual.operands().is_empty() =>
            {
                values.insert(variable.clone(), actual.clone());
            }
            _ => equations.push(actual.clone().equals(formal.clone())),
        }
    }
    let constraint = definition.constraint.and(Term::all(equations));
    let inner = Clause { constraint, head: None, ..definition }.substitute(&values);
    let mut resolved = clause.clone();
    resolved.body.splice(position..=position, inner.body);
    resolved.constraint = inner.constraint.and(resolved.constraint);
    resolved
}
