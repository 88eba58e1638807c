//! Sessions with the real Z3.

use super::*;
use crate::base::budget::{Exhausted, ample_budget};

const AMPLE: Duration = Duration::from_secs(60);

fn int(name: &str) -> Term {
    Term::variable(name, Sort::Int)
}

/// No method decides this: the least solution has sixteen digits.
fn three_cubes() -> Term {
    Term::sum(["x", "y", "z"].map(|name| int(name).power(3))).equals(Term::int(33))
}

#[test]
fn a_pop_forgets_assertions_and_declarations() {
    let mut session = Session::start(&ample_budget()).unwrap();
    session.assert(&int("x").less(Term::int(-4)));
    session.push();
    session.assert(&int("x").greater(int("let").abs()));
    assert_eq!(session.check(AMPLE), Ok(Satisfiable::No));
    session.pop();
    session.assert(&int("let").equals(int("x")).and(int("x").greater(Term::int(-6))));
    assert_eq!(session.check(AMPLE), Ok(Satisfiable::Yes));
    let values =
        session.values(&[int("let"), int("x").divide(Term::int(3)), int("unseen")]).unwrap();
    assert_eq!(values.terms, [Term::int(-5), Term::int(-5).divide(Term::int(3)), Term::int(0)]);
    assert!(values.exact);
}

#[test]
fn a_core_names_the_assertions_at_fault() {
    let mut session = Session::start(&ample_budget()).unwrap();
    let low = session.assert_named(&int("x").less(Term::int(0)));
    session.assert_named(&int("y").less(Term::int(0)));
    let high = session.assert_named(&int("x").greater(Term::int(0)));
    assert_eq!(session.check_afresh(AMPLE), Ok(Satisfiable::No));
    assert_eq!(session.check(AMPLE), Ok(Satisfiable::No));
    let mut core = session.unsat_core().unwrap();
    core.sort();
    assert_eq!(core, [low, high]);
}

#[test]
fn an_irrational_value_is_rounded_and_flagged() {
    let mut session = Session::start(&ample_budget()).unwrap();
    let [x, third] = ["x", "third"].map(|name| Term::variable(name, Sort::Real));
    session.assert(&x.clone().power(2).equals(Term::int(2)).and(x.clone().less(Term::int(0))));
    session.assert(&(Term::int(3) * third.clone()).equals(Term::int(1)));
    assert_eq!(session.check_afresh(AMPLE), Ok(Satisfiable::Yes));
    let values = session.values(&[x, third.clone()]).unwrap();
    assert!(!values.exact);
    let root = values.terms[0].as_number().unwrap().to_f64().value();
    assert!((root + std::f64::consts::SQRT_2).abs() < 1e-15);
    assert_eq!(values.terms[1].to_string(), "1/3");
    assert_eq!(session.values(&[third]).unwrap().terms[0].to_string(), "1/3");
}

#[test]
fn an_error_voids_every_later_answer() {
    let mut session = Session::start(&ample_budget()).unwrap();
    session.push();
    session.assert(&Term::named("undeclared", Sort::Bool, [int("x")]));
    assert!(matches!(session.check(AMPLE), Err(SolverError::Failed(_))));
    session.pop();
    assert!(matches!(session.check(AMPLE), Err(SolverError::Failed(_))));
}

#[test]
fn the_session_goes_on_after_a_limit_and_after_a_kill() {
    let mut session = Session::start(&ample_budget()).unwrap();
    session.assert(&int("n").equals(Term::int(7)));
    session.push();
    session.assert(&three_cubes());
    assert_eq!(session.check(Duration::from_millis(50)), Ok(Satisfiable::Unknown));
    session.link = None;
    session.pop();
    assert_eq!(session.check(AMPLE), Ok(Satisfiable::Yes));
    assert_eq!(session.values(&[int("n")]).unwrap().terms, [Term::int(7)]);
}

#[test]
fn stopping_the_budget_ends_a_check() {
    let budget = ample_budget();
    let mut session = Session::start(&budget).unwrap();
    session.assert(&three_cubes());
    std::thread::scope(|scope| {
        scope.spawn(|| {
            std::thread::sleep(Duration::from_millis(100));
            budget.stop(Exhausted::Cancelled);
        });
        assert_eq!(session.check(AMPLE), Err(SolverError::Exhausted(Exhausted::Cancelled)));
    });
}

#[test]
#[cfg(target_os = "linux")]
fn z3_is_held_to_a_memory_limit_below_the_least_that_it_is_told() {
    let mut session = Session::start(&Budget::new(AMPLE, 4 << 20)).unwrap();
    session.assert(&three_cubes());
    assert_eq!(session.check(AMPLE), Err(SolverError::Exhausted(Exhausted::Memory)));
}
