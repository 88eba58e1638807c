//! Small equations and functions for the tests of the rules.

mod choices;
mod parity;
mod rules;
mod side_conditions;

use std::collections::BTreeMap;

use itertools::Itertools;

use super::Proof;
use super::checker::Checker;
use super::condition::Role::{self, Bound};
use super::piecewise::Piecewise;
use super::rule::{Cause, Rule};
use crate::algebra::inequality::Inequality;
use crate::algebra::names::Names;
use crate::algebra::polynomial::{Polynomial, Variable};
use crate::algebra::region::Region;
use crate::base::budget::ample_budget;
use crate::base::number::Rational;
use crate::calculus::term::FunctionId;
use crate::equations::endless::Runs;
use crate::equations::equation::{Call, Equation, EquationId, Equations, Origin, Quantity, Term};

/// The one parameter of each equation, and a variable that is none.
const X: Variable = Variable { index: 0, integer: true };
const LOCAL: Variable = Variable { index: 1, integer: true };
const REAL: Variable = Variable { index: 2, integer: false };

/// Another variable with the name `x`.
const NAMESAKE: Variable = Variable { index: 3, integer: true };

const REWARDS: Rule = Rule::Unbounded(Cause::Rewards);
const DURATION: Rule = Rule::Unbounded(Cause::Duration);

fn rational(text: &str) -> Rational {
    text.parse().unwrap()
}

fn number(text: &str) -> Polynomial {
    Polynomial::constant(rational(text))
}

/// `slope * x + offset`.
fn line(slope: i64, offset: i64) -> Polynomial {
    &Polynomial::from(X).scaled(&slope.into()) + &Polynomial::constant(offset)
}

fn x() -> Polynomial {
    X.into()
}

fn from(least: i64) -> Inequality {
    Inequality::non_negative(&line(1, -least))
}

fn term(weight: Polynomial, calls: &[(usize, Polynomial)]) -> Term {
    let call = |(callee, argument): &(usize, Polynomial)| Call {
        unknown: EquationId::new(*callee).into(),
        arguments: vec![argument.clone()],
    };
    Term::of(weight, calls.iter().map(call).collect())
}

fn constant(weight: &str) -> Term {
    term(number(weight), &[])
}

/// A call of the first equation.
fn step(weight: &str, argument: Polynomial) -> Term {
    term(number(weight), &[(0, argument)])
}

/// The first terms where `x >= 1`, and the others elsewhere.
fn while_positive(running: Vec<Term>, stopped: Vec<Term>) -> Vec<Term> {
    let guarded = |terms: Vec<Term>, guard: Inequality| {
        terms.into_iter().update(move |term| term.guards.push(guard.clone()))
    };
    guarded(running, from(1)).chain(guarded(stopped, from(1).negated())).collect()
}

fn equation(quantity: Quantity, domain: &[Inequality], terms: Vec<Term>) -> Equation {
    Equation {
        name: String::new(),
        origin: Origin {
            function: FunctionId::new(0),
            title: String::new(),
            constants: vec![],
            is_choice: false,
        },
        quantity,
        runs: Runs::Finite,
        parameters: vec![X],
        domain: domain.to_vec(),
        moments: vec![Polynomial::one()],
        choices: Vec::new(),
        facts: Vec::new(),
        terms,
    }
}

fn probability(domain: &[Inequality], terms: Vec<Term>) -> [Equation; 1] {
    [equation(Quantity::Probability, domain, terms)]
}

fn reward(domain: &[Inequality], terms: Vec<Term>) -> [Equation; 1] {
    [equation(Quantity::Reward, domain, terms)]
}

fn everywhere(value: Polynomial) -> Piecewise {
    Piecewise::new(&[], [(Region::default(), value)])
}

/// The first value where `x >= least`, and the other elsewhere.
fn switching(least: i64, above: Polynomial, below: Polynomial) -> Piecewise {
    Piecewise::new(&[], [(Region::of(&[from(least)]).unwrap(), above), (Region::default(), below)])
}

fn system_of(system: &[Equation]) -> Equations {
    let mut names = Names::default();
    for (name, variable) in [("x", X), ("local", LOCAL), ("real", REAL), ("x", NAMESAKE)] {
        assert_eq!(names.add(name, variable.integer), variable);
    }
    let all: BTreeMap<_, _> = (0..).map(EquationId::new).zip(system.iter().cloned()).collect();
    Equations {
        names,
        inputs: Vec::new(),
        root: EquationId::new(0),
        all,
        scheduler: None,
        policy: Vec::new(),
        is_inlined: false,
    }
}

fn establishes(system: &[Equation], rule: Rule, functions: Vec<(usize, Role, Piecewise)>) -> bool {
    let equations = system_of(system);
    let functions =
        functions.into_iter().map(|(id, role, it)| ((EquationId::new(id).into(), role), it));
    let budget = ample_budget();
    let mut checker = Checker::new(&equations.names, &budget);
    Proof::establish(&equations, rule, functions.collect(), &mut checker).unwrap().is_some()
}

fn is_above(system: &[Equation], bound: Polynomial) -> bool {
    establishes(system, Rule::Above, vec![(0, Bound, everywhere(bound))])
}

fn proves(
    system: &[Equation],
    rule: Rule,
    bound: Polynomial,
    (role, companion): (Role, Polynomial),
) -> bool {
    establishes(system, rule, vec![(0, Bound, everywhere(bound)), (0, role, everywhere(companion))])
}

fn is_below(system: &[Equation], bound: &str, companion: (Role, Polynomial)) -> bool {
    proves(system, Rule::Below, number(bound), companion)
}
