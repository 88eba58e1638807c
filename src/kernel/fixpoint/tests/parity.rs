//! The rule for runs that never end accepts true proofs, and rejects false ones that miss just one
//! of its conditions.

use super::*;
use crate::equations::endless::Priority;
use crate::kernel::fixpoint::condition::Supermartingale::{self, Count, Potential, Ranking};

fn marked(priority: Priority, term: Term) -> Term {
    Term { priority, ..term }
}

fn chain(terms: Vec<Term>) -> [Equation; 1] {
    [Equation { runs: Runs::Endless, ..equation(Quantity::Probability, &[from(0)], terms) }]
}

/// A walk on the naturals with one priority above 0, and another for its step from 0 to `restart`.
fn walk(down: &str, up: &str, [above, at_zero]: [Priority; 2], restart: &str) -> [Equation; 1] {
    let moves = [step(down, line(1, -1)), step(up, line(1, 1))].map(|it| marked(above, it));
    chain(while_positive(moves.into(), vec![marked(at_zero, step("1", number(restart)))]))
}

fn holds(
    system: &[Equation],
    rule: Rule,
    bound: Polynomial,
    against: &[(Priority, Supermartingale, Polynomial)],
) -> bool {
    let others = against.iter().map(|(priority, kind, function)| {
        (0, Role::Against(*priority, *kind), everywhere(function.clone()))
    });
    establishes(system, rule, others.chain([(0, Bound, everywhere(bound))]).collect())
}

fn is_sure(system: &[Equation], kind: Supermartingale, function: Polynomial) -> bool {
    holds(system, Rule::Below, number("1"), &[(1, kind, function)])
}

#[test]
fn a_loop_counts_by_the_parity_of_its_priority() {
    for priority in 0..4 {
        let looping = chain(vec![marked(priority, step("1", x()))]);
        assert_eq!(holds(&looping, Rule::Below, number("1"), &[]), priority % 2 == 0);
        assert_eq!(holds(&looping, Rule::Above, number("0"), &[]), priority % 2 == 1);
    }
}

#[test]
fn a_lower_bound_is_at_most_one_and_so_are_the_weights() {
    let looping = |weight| chain(vec![marked(0, step(weight, x()))]);
    assert!(!holds(&looping("1"), Rule::Below, number("1001/1000"), &[]));
    assert!(!holds(&looping("1001/1000"), Rule::Below, number("1"), &[]));
}

#[test]
fn the_weight_that_is_left_out_does_not_count() {
    let leaking = chain(vec![marked(0, step("999/1000", x()))]);
    assert!(!holds(&leaking, Rule::Below, number("1/1000"), &[]));
    assert!(holds(&leaking, Rule::Above, number("0"), &[(0, Count, number("999"))]));
}

#[test]
fn a_count_falls_by_one_at_its_priority_and_is_not_negative() {
    let homing = walk("2/3", "1/3", [1, 0], "5");
    assert!(is_sure(&homing, Count, line(3, 0)));
    assert!(!is_sure(&homing, Count, x().scaled(&rational("2999/1000"))));
    assert!(!is_sure(&walk("1/3", "2/3", [1, 0], "5"), Count, line(-3, 0)));
}

#[test]
fn no_supermartingale_may_rise_at_a_greater_priority() {
    for kind in [Count, Potential, Ranking] {
        assert!(is_sure(&walk("1", "0", [1, 0], "5"), kind, x()));
        assert!(is_sure(&walk("1", "0", [1, 2], "0"), kind, x()));
        assert!(!is_sure(&walk("1", "0", [1, 2], "5"), kind, x()));
    }
}

#[test]
fn each_adverse_priority_needs_its_own_supermartingale() {
    let stuck = walk("1", "0", [1, 3], "0");
    assert!(!is_sure(&stuck, Count, x()));
    assert!(!holds(&stuck, Rule::Below, number("1"), &[(1, Count, x()), (3, Count, x())]));
}

#[test]
fn a_potential_has_to_fall_with_some_least_chance() {
    let fair = walk("1/2", "1/2", [1, 0], "5");
    assert!(is_sure(&fair, Potential, x()));
    assert!(!is_sure(&walk("499/1000", "501/1000", [1, 0], "5"), Potential, x()));
    assert!(!is_sure(&walk("1/3", "2/3", [1, 0], "5"), Potential, number("7")));
    // Each step may leave, but the chances have a finite sum.
    let leaving = line(1, 2).reciprocal().power(2);
    let staying = term(&Polynomial::one() - &leaving, &[(0, line(1, 1))]);
    let fading = chain(vec![marked(1, staying), term(leaving, &[])]);
    assert!(!is_sure(&fading, Potential, number("0")));
}

#[test]
fn a_ranking_falls_by_what_is_at_stake() {
    let ruin = Polynomial::exponential(&rational("1/2"), &x());
    let ranking = |factor| (&x() * &ruin).scaled(&rational(factor));
    let broke = walk("1/3", "2/3", [1, 2], "0");
    assert!(holds(&broke, Rule::Below, ruin.clone(), &[(1, Ranking, ranking("3"))]));
    assert!(!holds(&broke, Rule::Below, ruin.clone(), &[(1, Ranking, ranking("2999/1000"))]));
    assert!(!is_sure(&broke, Ranking, ranking("3")));
    let (betting, escape) = (walk("1/3", "2/3", [0, 1], "0"), &Polynomial::one() - &ruin);
    assert!(holds(&betting, Rule::Above, escape, &[(0, Ranking, ranking("3"))]));
    assert!(!holds(&betting, Rule::Above, number("0"), &[(0, Ranking, ranking("3"))]));
}

#[test]
fn calls_that_may_return_are_no_chain() {
    // A critical tree: the run stays in the first child, or in the second once the first returns.
    let [endless] = chain(vec![marked(0, step("1/2", x())), marked(0, step("1/2", line(1, 1)))]);
    let nested = [Equation { runs: Runs::Nested, ..endless.clone() }];
    let ranked = vec![(0, Bound, everywhere(number("1"))), (0, Role::Ranking, everywhere(x()))];
    assert!(establishes(&[endless], Rule::Below, ranked.clone()));
    assert!(!establishes(&nested, Rule::Below, ranked));
    assert!(!holds(&nested, Rule::Above, number("1"), &[(0, Ranking, number("0"))]));
}

#[test]
fn a_step_through_a_call_is_weighed_by_the_bound_on_its_return() {
    let through = marked(0, term(number("1"), &[(0, x()), (1, x())]));
    let is_sure_if_it_returns_with = |chance: &str| {
        let ([looping], [returning]) =
            (chain(vec![through.clone()]), probability(&[from(0)], vec![constant(chance)]));
        let bounds = [(0, "1"), (1, chance)].map(|(id, it)| (id, Bound, everywhere(number(it))));
        establishes(&[looping, returning], Rule::Below, bounds.into())
    };
    assert!(is_sure_if_it_returns_with("1"));
    assert!(!is_sure_if_it_returns_with("999/1000"));
}
