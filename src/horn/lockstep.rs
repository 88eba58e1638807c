//! Lets an invariant relate two calls, such as `sum a` and `sum b`, by unfolding them side by side.
//!
//! Two predicates get a third, which holds of any fact of the first beside any fact of the second.
//! It adds nothing to a body that has both, so there is a model exactly if there was one before. But
//! the new model may be linear where each of the two functions is not.

use indexmap::IndexMap;
use itertools::Itertools;

use super::clause::{Atom, Clause, Predicate, PredicateId, System};
use super::simplify::rename;
use crate::logic::names::Names;

/// How many clauses may be added, and how many calls of one violation are paired.
const CLAUSES: usize = 40;
const CALLS: usize = 4;

/// `None` unless a violation needs two recursive predicates. None may be admissible.
pub(crate) fn in_lockstep(system: &System) -> Option<System> {
    let is_recursive = |atom: &&Atom| {
        let mut bodies = system.definitions(atom.predicate).flat_map(|clause| &clause.body);
        bodies.any(|inner| inner.predicate == atom.predicate)
    };
    let mut paired = system.clone();
    let mut pairs = IndexMap::new();
    for (position, query) in system.clauses.iter().enumerate().filter(|(_, it)| it.head.is_none()) {
        let calls = query.body.iter().filter(is_recursive).take(CALLS);
        for [first, second] in calls.array_combinations() {
            let both = [first.predicate, second.predicate];
            let [left, right] = both.map(|it| system.definitions(it).count());
            let room = system.clauses.len() + CLAUSES - paired.clauses.len();
            if !pairs.contains_key(&both) && left * right > room {
                return None;
            }
            let pair = *pairs.entry(both).or_insert_with(|| add_pair(system, both, &mut paired));
            paired.clauses[position].body.push(side_by_side(pair, first, second));
        }
    }
    if pairs.is_empty() {
        return None;
    }
    rename(&mut paired);
    Some(paired)
}

/// Adds a predicate with a clause for each definition of the first beside each of the second.
fn add_pair(system: &System, both: [PredicateId; 2], paired: &mut System) -> PredicateId {
    let [first, second] = both.map(|it| &system.predicates[it]);
    let pair = paired.predicates.push(Predicate {
        name: format!("{} with {}", first.name, second.name).into(),
        parameters: [&first.parameters[..], &second.parameters].concat(),
        answers: 0,
    });
    let mut names = Names::default();
    // The two sides share no variable, even if they are the same clause.
    let [lefts, rights] = both.map(|predicate| {
        Vec::from_iter(system.definitions(predicate).map(|it| it.renamed(|old| names.like(old))))
    });
    for (left, right) in lefts.iter().cartesian_product(&rights) {
        let earlier = (left.body.iter().cartesian_product(&right.body))
            .filter(|(a, b)| [a.predicate, b.predicate] == both)
            .map(|(a, b)| side_by_side(pair, a, b));
        let heads = left.head.as_ref().zip(right.head.as_ref());
        paired.clauses.push(Clause {
            body: left.body.iter().chain(&right.body).cloned().chain(earlier).collect(),
            constraint: left.constraint.clone().and(right.constraint.clone()),
            head: heads.map(|(a, b)| side_by_side(pair, a, b)),
        });
    }
    pair
}

fn side_by_side(pair: PredicateId, first: &Atom, second: &Atom) -> Atom {
    Atom { predicate: pair, arguments: [&first.arguments[..], &second.arguments].concat() }
}
