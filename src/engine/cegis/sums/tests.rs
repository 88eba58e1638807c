//! Puts candidates to the proof rules directly, so that no search hides a missing condition.

use super::proof::Proof;
use super::proof::checker::Checker;
use super::proof::condition::Role;
use super::proof::piecewise::{Functions, Piecewise};
use super::proof::rule::{Cause, Rule};
use crate::algebra::atom::Atom;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::region::Region;
use crate::base::budget::ample_budget;
use crate::base::number::parse_number;
use crate::base::query::Query;
use crate::horn::sums::equation::{Equations, Quantity};
use crate::horn::sums::{self, Detail};
use crate::pipeline::prepare::for_test;
use crate::task::Task;

/// A polynomial in the first parameter by its factors, for the equations of one quantity.
type Candidate<'a> = (Quantity, Role, &'a [&'a str]);

fn equations(program: &str, query: Query) -> Equations {
    let question = for_test(&Task::from_source(program).query(query).assume("n >= 0")).question;
    let detail = Detail { shapes: 16, moments: 1 };
    sums::equations(&question.product, &question.assume, detail, &ample_budget()).unwrap()
}

/// A walk from `n` to 0 that goes up with this probability, and pays 1 a step.
fn walk(up: &str, query: Query) -> Equations {
    let step = format!("walk (if flip ({up}) then x + 1 else x - 1)");
    equations(
        &format!("let rec walk x = if x > 0 then (reward 1.; {step})\nlet main n = walk n"),
        query,
    )
}

/// The root gets the same functions as the loop, within the inputs that are assumed, but no growth.
fn accepts(equations: &Equations, rule: Rule, candidates: &[Candidate]) -> bool {
    let mut functions = Functions::new();
    for (&id, equation) in &equations.all {
        let x = Polynomial::from(equation.parameters[0]);
        for (_, role, factors) in candidates.iter().filter(|it| it.0 == equation.quantity) {
            let terms = factors
                .iter()
                .enumerate()
                .map(|(power, it)| x.power(power).scaled(&parse_number(it).unwrap()));
            let mut pieces = vec![(Region::default(), terms.sum::<Polynomial>())];
            if id == equations.root && *role == Role::Growth {
                pieces[0].1 = Polynomial::ZERO;
            } else if id == equations.root {
                pieces[0].0 = Region::of([&Atom::non_negative(&x)]).unwrap();
                pieces.push((Region::default(), Polynomial::ZERO));
            }
            functions.insert((id.into(), *role), Piecewise::new(&equation.domain, pieces));
        }
    }
    let budget = ample_budget();
    Proof::establish(equations, rule, functions, &mut Checker::new(&equations.names, &budget))
        .unwrap()
        .is_some()
}

const SURELY: Candidate = (Quantity::Probability, Role::Bound, &["1"]);

#[test]
fn an_upper_bound_has_to_be_inductive() {
    let steps = walk("1. /. 3.", Query::Reward);
    let at_most = |slope| {
        accepts(&steps, Rule::Above, &[SURELY, (Quantity::Reward, Role::Bound, &["0", slope])])
    };
    assert!(at_most("3"));
    assert!(!at_most("2.999"));
}

#[test]
fn an_inductive_candidate_that_is_negative_somewhere_is_no_upper_bound() {
    // It would bound by 0 the probability 1/2 of coming home from 1.
    let candidate = (Quantity::Probability, Role::Bound, &["1", "-1"][..]);
    assert!(!accepts(&walk("2. /. 3.", Query::Probability), Rule::Above, &[candidate]));
}

#[test]
fn a_sub_invariant_of_a_loop_that_may_never_end_is_no_lower_bound() {
    let [homing, escaping] = ["1. /. 3.", "2. /. 3."].map(|up| walk(up, Query::Probability));
    for role in [Role::Ranking, Role::Potential] {
        let surely_ends = |walk, factors| {
            accepts(walk, Rule::Below, &[SURELY, (Quantity::Probability, role, factors)])
        };
        assert!(surely_ends(&homing, &["0", "3"]));
        for factors in [&["0"][..], &["0", "3"], &["0", "-3"], &["0", "0", "1"]] {
            assert!(!surely_ends(&escaping, factors), "{role:?} {factors:?}");
        }
    }
}

#[test]
fn a_variant_has_to_fall_in_every_call_and_have_a_floor() {
    let ends = |body: &str, variant| {
        let equations =
            equations(&format!("let rec go x = {body}\nlet main n = go n"), Query::Probability);
        accepts(&equations, Rule::Below, &[SURELY, (Quantity::Probability, Role::Variant, variant)])
    };
    assert!(ends("if x > 0 then go (if flip 0.5 then x - 1 else x)", &["0", "1"]));
    assert!(!ends("if x > 0 then go (if flip 0.75 then x + 1 else x - 1)", &["0", "1"]));
    assert!(!ends("if x <> 5 then (ignore (flip 0.5); go (x - 1))", &["0", "1"]));
    assert!(!ends("if x > 0 then go (if x <> 7 && flip 0.5 then x - 1 else x)", &["0", "1"]));
}

#[test]
fn almost_sure_termination_does_not_make_an_unbounded_candidate_a_lower_bound() {
    // Every multiple of x solves the fair walk's equation.
    let fair = walk("0.5", Query::Probability);
    let at_least = |bound| {
        accepts(
            &fair,
            Rule::Below,
            &[
                (Quantity::Probability, Role::Bound, bound),
                (Quantity::Probability, Role::Potential, &["0", "1"]),
            ],
        )
    };
    assert!(at_least(&["1"]));
    assert!(!at_least(&["1", "1"]));
}

#[test]
fn a_reward_is_infinite_only_if_its_growth_keeps_up() {
    let is_infinite = |equations: &Equations, cause, growth| {
        let probability = [SURELY, (Quantity::Probability, Role::Potential, &["0", "1"])];
        let reward =
            [(Quantity::Reward, Role::Bound, &["0"][..]), (Quantity::Reward, Role::Growth, growth)];
        accepts(equations, Rule::Unbounded(cause), &[probability, reward].concat())
    };
    assert!(is_infinite(&walk("0.5", Query::Reward), Cause::Duration, &["0", "1"]));
    assert!(!is_infinite(&walk("0.49", Query::Reward), Cause::Duration, &["0", "1"]));
    let game = |factor| {
        let play = format!("if flip 0.5 then play ({factor} *. pot) else reward pot");
        equations(&format!("let rec play pot = {play}\nlet main n = play n"), Query::Reward)
    };
    assert!(is_infinite(&game("2."), Cause::Stakes, &["0", "1/2"]));
    assert!(!is_infinite(&game("1.9"), Cause::Stakes, &["0", "1/2"]));
    assert!(!is_infinite(&game("2."), Cause::Duration, &["0", "1/2"]));
}
