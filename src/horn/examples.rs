//! Small systems of clauses with known answers, which the tests of several folders share.

use super::clause::{Atom, Clause, Predicate, PredicateId, System};
use crate::logic::term::{Sort, Term, Variable};

/// A system with one predicate, and a maker of its atoms.
fn with_predicate(
    name: &str,
    parameters: &[Variable],
    answers: usize,
) -> (System, impl Fn(&[Term]) -> Atom + use<>) {
    let mut system = System::default();
    let predicate: PredicateId = system.predicates.push(Predicate {
        name: name.into(),
        parameters: parameters.into(),
        answers,
    });
    (system, move |arguments: &[Term]| Atom { predicate, arguments: arguments.into() })
}

fn clause(body: impl IntoIterator<Item = Atom>, constraint: Term, head: Option<Atom>) -> Clause {
    Clause { body: body.into_iter().collect(), constraint, head }
}

/// A counter falls from -1 to -9 in steps of 2. It is odd, and `x / 2` has to stay above `floor`,
/// which it does for -5 and not for -4.
pub(crate) fn countdown(floor: i32) -> System {
    let variable = Variable::new("x", Sort::Int);
    let x = || variable.term();
    let (mut system, count) = with_predicate("count", std::slice::from_ref(&variable), 0);
    system.clauses = vec![
        clause([count(&[x()])], x().quotient(Term::int(2)).at_most(Term::int(floor)), None),
        clause([], Term::TRUE, Some(count(&[Term::int(-1)]))),
        clause([count(&[x()])], x().greater(Term::int(-8)), Some(count(&[x() - Term::int(2)]))),
        clause([count(&[x()])], x().at_least(Term::int(0)), None),
    ];
    system
}

/// `p = 1/4 p + 1/4` has the least solution 1/3, which has to be at most `hundredths / 100`.
pub(crate) fn geometric(hundredths: i32) -> System {
    let variable = Variable::new("p", Sort::Real);
    let p = || variable.term();
    let (mut system, coin) = with_predicate("coin", std::slice::from_ref(&variable), 1);
    let next = (p() + Term::int(1)).divide(Term::int(4));
    system.clauses = vec![
        clause([coin(&[p()])], Term::TRUE, Some(coin(&[next]))),
        clause([coin(&[p()])], p().greater(Term::int(hundredths).divide(Term::int(100))), None),
    ];
    system
}
