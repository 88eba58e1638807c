//! Removes the parameters that are copies, constants, or of no consequence.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use crate::base::budget::{Budget, Exhausted};
use crate::horn::clause::{Clause, PredicateId, System};
use crate::logic::term::{Term, Variable};

/// What a parameter equals in every fact that can be derived.
#[derive(Clone, Debug, PartialEq)]
enum Known {
    Constant(Term),
    /// The last parameter with the same value, which may be the parameter itself.
    Same(usize),
}

/// `None` for a predicate of which no fact is derived yet.
type Knowledge = IndexVec<PredicateId, Option<Vec<Known>>>;

/// Returns whether it has changed the system.
pub(super) fn merge_equal(system: &mut System, budget: &Budget) -> Result<bool, Exhausted> {
    let mut knowledge: Knowledge = index_vec::index_vec![None; system.predicates.len()];
    let readers = system.readers();
    let mut pending: indexmap::IndexSet<usize> = (0..system.clauses.len()).rev().collect();
    while let Some(index) = pending.pop() {
        budget.check()?;
        let clause = &system.clauses[index];
        let (Some(head), Some(equations)) = (&clause.head, equations(clause, &knowledge)) else {
            continue;
        };
        let mut solved = Clause { constraint: equations, ..clause.clone() };
        super::solve_equations(&mut solved);
        let arguments = solved.head.map_or(Vec::new(), |head| head.arguments);
        let joined = Some(join(knowledge[head.predicate].as_deref(), &arguments));
        if joined != knowledge[head.predicate] {
            knowledge[head.predicate] = joined;
            pending.extend(&readers[head.predicate]);
        }
    }
    for clause in &mut system.clauses {
        let equations = equations(clause, &knowledge).unwrap_or(Term::FALSE);
        clause.constraint = equations.and(clause.constraint.clone());
    }
    Ok(retain(system, |predicate, position| {
        knowledge[predicate].as_ref().is_none_or(|known| known[position] == Known::Same(position))
    }))
}

/// What is known of the arguments in a clause's body; `None` if the body cannot hold.
fn equations(clause: &Clause, knowledge: &Knowledge) -> Option<Term> {
    let mut equations = Vec::new();
    for atom in &clause.body {
        for (argument, known) in atom.arguments.iter().zip(knowledge[atom.predicate].as_ref()?) {
            equations.push(argument.clone().equals(match known {
                Known::Constant(value) => value.clone(),
                Known::Same(position) => atom.arguments[*position].clone(),
            }));
        }
    }
    Some(Term::all(equations))
}

/// What still holds once a fact with these arguments has been derived too.
fn join(before: Option<&[Known]>, arguments: &[Term]) -> Vec<Known> {
    let known = |(position, argument): (usize, &Term)| {
        let constant = Known::Constant(argument.clone());
        if argument.is_constant() && before.is_none_or(|before| before[position] == constant) {
            return constant;
        }
        let is_twin = |&other: &usize| {
            before.is_none_or(|it| it[other] == it[position]) && arguments[other].same(argument)
        };
        Known::Same((position..arguments.len()).rfind(is_twin).unwrap_or(position))
    };
    arguments.iter().enumerate().map(known).collect()
}

/// Drops the parameters that no clause tests, or passes on to one that does.
pub(super) fn drop_unused(system: &mut System) -> bool {
    let mut used: IndexVec<PredicateId, Vec<bool>> =
        system.predicates.iter().map(|it| vec![false; it.parameters.len()]).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for clause in system.clauses.iter().rev() {
            let occurrences = occurrences(clause, &used);
            for atom in &clause.body {
                for (argument, is_used) in atom.arguments.iter().zip(&mut used[atom.predicate]) {
                    let is_idle = matches!(argument, Term::Variable(it) if occurrences[it] == 1);
                    changed |= !is_idle && !std::mem::replace(is_used, true);
                }
            }
        }
    }
    retain(system, |predicate, position| used[predicate][position])
}

/// In how many terms each variable occurs, apart from the arguments of the head that are not used.
fn occurrences(
    clause: &Clause,
    used: &IndexVec<PredicateId, Vec<bool>>,
) -> FxHashMap<Variable, usize> {
    let in_head = clause.head.iter().flat_map(|it| it.arguments.iter().zip(&used[it.predicate]));
    let passed = in_head.filter(|(_, is_used)| **is_used).map(|(argument, _)| argument);
    let in_body = clause.body.iter().flat_map(|atom| &atom.arguments);
    let terms = in_body.chain(passed).chain([&clause.constraint]);
    let mut occurrences = FxHashMap::default();
    for variable in terms.flat_map(Term::free_variables) {
        *occurrences.entry(variable).or_default() += 1;
    }
    occurrences
}

/// Drops the other parameters, with their arguments. Returns whether there were any.
fn retain(system: &mut System, keeps: impl Fn(PredicateId, usize) -> bool) -> bool {
    fn filter<T>(items: &mut Vec<T>, keeps: impl Fn(usize) -> bool) -> bool {
        let (before, mut positions) = (items.len(), 0..);
        items.retain(|_| positions.next().is_some_and(&keeps));
        items.len() < before
    }
    for atom in system.clauses.iter_mut().flat_map(Clause::atoms_mut) {
        filter(&mut atom.arguments, |position| keeps(atom.predicate, position));
    }
    let mut changed = false;
    for (id, predicate) in system.predicates.iter_mut_enumerated() {
        changed |= filter(&mut predicate.parameters, |position| keeps(id, position));
    }
    changed
}
