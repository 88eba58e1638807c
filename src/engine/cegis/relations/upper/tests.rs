//! Each way of finding lemmas on its own, with nothing inferred before it.

use super::conjunction::Conjunctions;
use super::problem::{Outcome, Problem};
use super::vocabulary::{self, Size};
use super::{equations, potential};
use crate::base::budget::{Budget, ample_budget};
use crate::base::formula::Formula;
use crate::base::query::Query;
use crate::base::thread::on_deep_stack;
use crate::cps::Cps;
use crate::horn::relational::{self, Claim, PRECISIONS};
use crate::kernel::certificate::{Certificate, Validity};
use crate::logic::term::Term;
use crate::pipeline::prepare::board_for_test;
use crate::solver::SolverError;
use crate::task::Task;

const SIZES: [Size; 2] = [Size { degree: 1, pieces: 0 }, Size { degree: 1, pieces: 1 }];

type Method = fn(&mut Problem<'_>, &[Size], &Budget) -> Result<Outcome, SolverError>;

const CONJUNCTIONS: Method =
    |problem, sizes, budget| Conjunctions::new(&problem.system).synthesise(problem, sizes, budget);

/// How a method ends on a program's `asserts`. A model that it gives has to be valid.
fn outcome(method: Method, program: &str) -> Outcome {
    let (question, board) = board_for_test(&Task::from_source(program).query(Query::Asserts));
    on_deep_stack(move || {
        let budget = ample_budget();
        let claim = Claim { assume: &question.assume, at_most: &Formula::Number(0.into()) };
        let encoding =
            relational::encode(&Cps::new(&question.product), claim, PRECISIONS[0].1, &budget);
        let mut problem = Problem::new(encoding.unwrap().system, &board);
        problem.vocabulary = vocabulary::collect(&problem);
        let outcome = method(&mut problem, &SIZES, &budget).unwrap();
        if outcome == Outcome::Solved {
            let model = problem.lemmas.into_iter().map(Term::all).collect();
            let certificate = Certificate::of_model(&problem.system, &model);
            assert_eq!(certificate.check(&budget).unwrap(), Validity::Valid);
        }
        outcome
    })
}

fn walk(assertion: &str) -> String {
    format!(
        "let rec go x y = if choose () then go (x + y) (y + 1) else assert ({assertion})
         let main () = go 0 0"
    )
}

#[test]
fn a_conjunction_grows_until_it_fits() {
    assert_eq!(outcome(CONJUNCTIONS, &walk("x >= 0")), Outcome::Solved);
}

#[test]
fn instances_that_derive_a_crash_end_the_search() {
    assert_eq!(outcome(CONJUNCTIONS, &walk("y < 2")), Outcome::Contradiction);
    assert_eq!(outcome(equations::guess, &walk("x < 20")), Outcome::Contradiction);
}

#[test]
fn a_potential_has_whatever_coefficients_it_needs() {
    let spend = |price| {
        format!(
            "let rec go items spent =
               if choose () then go (items + 3) (spent + 1000) else assert (items < 3 * 50 || spent >= {price})
             let main () = go 0 0"
        )
    };
    assert_eq!(outcome(potential::synthesise, &spend(50_000)), Outcome::Solved);
    assert_eq!(outcome(potential::synthesise, &spend(50_001)), Outcome::Open);
}
