//! Random systems have a model after simplification exactly if they had one before.

use fastrand::Rng;

use super::*;
use crate::base::budget::ample_budget;
use crate::base::fuzz::for_seeds;
use crate::horn::clause::{Atom, Predicate};
use crate::logic::term::Sort;
use crate::solver::z3_says;

const PREDICATES: usize = 4;

fn leaf(random: &mut Rng) -> Term {
    match random.choice(["x", "y", "z", "x", "y", "z", ""]).unwrap() {
        "" => Term::int(random.u8(..3)),
        name => Term::variable(name, Sort::Int),
    }
}

fn atom(random: &mut Rng, predicate: usize) -> Atom {
    Atom { predicate: PredicateId::new(predicate), arguments: vec![leaf(random), leaf(random)] }
}

/// Its variables are 0, 1 or 2, so that a solver always ends. Most calls go to earlier predicates.
fn clause(random: &mut Rng, head: usize) -> Clause {
    let mut body = Vec::new();
    for _ in 0..random.usize(1..3).min(head) {
        let callees = if random.u8(..8) == 0 { PREDICATES } else { head };
        let callee = random.usize(..callees);
        body.push(atom(random, callee));
    }
    let relation = random.choice([Term::equals, Term::less, Term::at_most]).unwrap();
    let test = relation(leaf(random), leaf(random) + Term::int(random.u8(..2)));
    let ranges = ["x", "y", "z"].map(|name| {
        let variable = Term::variable(name, Sort::Int);
        variable.clone().at_least(Term::int(0)).and(variable.at_most(Term::int(2)))
    });
    let head = (head < PREDICATES).then(|| atom(random, head));
    Clause { body, constraint: Term::all(ranges).and(test), head }
}

fn system(random: &mut Rng) -> System {
    let mut system = System::default();
    for number in 0..PREDICATES {
        let parameters = ["a", "b"].map(|name| Variable::new(name, Sort::Int)).into();
        let name = format!("p{number}").into();
        system.predicates.push(Predicate { name, parameters, answers: 0 });
        for _ in 0..random.usize(1..3) {
            system.clauses.push(clause(random, number));
        }
    }
    system.clauses.push(clause(random, PREDICATES));
    system
}

#[test]
fn simplifying_keeps_the_answer() {
    let mut answers = FxHashSet::default();
    for_seeds(80, |random| {
        let system = system(random);
        let (before, after) =
            (system.script(&[]), simplify(system, &ample_budget()).unwrap().script(&[]));
        let both = z3_says(&format!("{before}(reset)\n{after}"));
        assert!(matches!(&*both, "sat\nsat" | "unsat\nunsat"), "{both}\n{before}\n{after}");
        answers.insert(both);
    });
    assert_eq!(answers.len(), 2);
}

#[test]
fn each_use_of_a_definition_gets_variables_of_its_own() {
    let [x, y] = ["x", "y"].map(|name| Term::variable(name, Sort::Int));
    let mut system = System::default();
    let parameters = vec![Variable::new("n", Sort::Int)];
    let predicate =
        system.predicates.push(Predicate { name: "even".into(), parameters, answers: 0 });
    let even = |number: &Term| Atom { predicate, arguments: vec![number.clone()] };
    let double = Term::int(2) * x.clone();
    system.clauses = vec![
        Clause { body: Vec::new(), constraint: Term::TRUE, head: Some(even(&double)) },
        Clause { body: vec![even(&x), even(&y)], constraint: x.less(y), head: None },
    ];
    let simplified = simplify(system, &ample_budget()).unwrap();
    assert!(simplified.predicates.is_empty());
    assert_eq!(z3_says(&simplified.script(&[])), "unsat");
}
