//! With choices, each rule accepts a true proof, and rejects one that fails for just one option.

use super::Role::{Growth, Potential, Ranking, Variant};
use super::*;
use crate::base::objective::Scheduler::{self, Max, Min};
use crate::equations::choice::Choice;
use crate::equations::policy::Decision::{self, If, Take};
use crate::kernel::Side::{AtLeast, AtMost};
use crate::kernel::fixpoint::scheduler::serves;

const CHOSEN: Variable = LOCAL;

fn chosen() -> Polynomial {
    CHOSEN.into()
}

fn choosing([equation]: [Equation; 1], range: Option<[Polynomial; 2]>) -> [Equation; 1] {
    let choice = Choice { variable: CHOSEN, range, is_bool: false, function: String::new() };
    [Equation { choices: vec![choice], ..equation }]
}

/// A probability that is either of two sums.
fn either(domain: &[Inequality], first: Vec<Term>, second: Vec<Term>) -> [Equation; 1] {
    let is_second = Inequality::at_least(&chosen(), &number("1"));
    let guarded = |terms: Vec<Term>, guard: Inequality| {
        terms.into_iter().update(move |term| term.guards.push(guard.clone()))
    };
    let terms = guarded(first, is_second.negated()).chain(guarded(second, is_second)).collect();
    choosing(probability(domain, terms), Some([number("0"), number("1")]))
}

#[test]
fn an_upper_bound_holds_for_every_option() {
    let system = either(&[], vec![constant("1/3")], vec![constant("1/4"), step("1/2", x())]);
    assert!(is_above(&system, number("1/2")));
    assert!(!is_above(&system, number("1/3")));
}

#[test]
fn a_range_includes_both_of_its_ends() {
    let earning = |amount: Polynomial, bound| {
        let system = reward(&[from(1)], vec![term(amount, &[])]);
        is_above(&choosing(system, Some([number("1"), x()])), bound)
    };
    assert!(earning(chosen(), x()));
    assert!(!earning(chosen(), line(1, -1)));
    assert!(earning(&x() - &chosen(), line(1, -1)));
    assert!(!earning(&x() - &chosen(), line(1, -1).scaled(&rational("999/1000"))));
}

#[test]
fn an_empty_range_does_not_hide_the_other_terms() {
    let system = choosing(reward(&[from(0)], vec![constant("1")]), Some([number("1"), x()]));
    assert!(is_above(&system, line(1, 1)));
    assert!(!is_above(&system, x()));
}

#[test]
fn every_option_keeps_its_weights_and_calls_in_range() {
    let up_to = |most, terms| {
        let range = Some([number("0"), most]);
        is_above(&choosing(reward(&[from(0)], terms), range), number("5"))
    };
    let falling = || vec![constant("1"), step("1/2", &x() - &chosen())];
    assert!(up_to(x(), falling()));
    assert!(!up_to(line(1, 1), falling()));
    let weighed = || vec![term(&number("3") - &chosen(), &[])];
    assert!(up_to(number("3"), weighed()));
    assert!(!up_to(number("4"), weighed()));
}

#[test]
fn a_lower_bound_holds_for_every_option_even_one_with_no_term() {
    let is_least = |system: &[Equation], bound| {
        establishes(system, Rule::Below, vec![(0, Bound, everywhere(number(bound)))])
    };
    let system = either(&[], vec![constant("1/2")], vec![constant("1/3")]);
    assert!(is_least(&system, "1/3"));
    assert!(!is_least(&system, "1/2"));
    assert!(!is_least(&either(&[], vec![constant("1/2")], Vec::new()), "1/2"));
}

#[test]
fn an_option_that_stalls_defeats_every_reason_to_end() {
    let toss = || vec![constant("1/2")];
    let retrying = either(&[], toss(), vec![constant("1/4"), step("1/2", x())]);
    let stalling = either(&[], toss(), vec![step("1", x())]);
    for role in [Variant, Potential, Ranking] {
        assert!(is_below(&retrying, "1/2", (role, number("1"))), "{role:?}");
        assert!(!is_below(&stalling, "1/2", (role, number("1"))), "{role:?}");
    }
}

#[test]
fn one_potential_serves_every_option() {
    let homing = |down, up| {
        let walk = |down, up| {
            let steps = vec![step(down, line(1, -1)), step(up, line(1, 1))];
            while_positive(steps, vec![constant("1")])
        };
        is_below(&either(&[from(0)], walk("1/2", "1/2"), walk(down, up)), "1", (Potential, x()))
    };
    assert!(homing("2/3", "1/3"));
    assert!(!homing("1/3", "2/3"));
}

#[test]
fn retries_among_infinitely_many_options_keep_away_from_a_weight_of_one() {
    let retrying = |leaving: Polynomial, range, role| {
        let terms = vec![term(&number("1") - &leaving, &[(0, x())]), term(leaving, &[])];
        is_below(&choosing(probability(&[from(0)], terms), range), "1", (role, number("0")))
    };
    let rare = || (&chosen().power(2) + &number("2")).reciprocal();
    for role in [Variant, Potential] {
        assert!(!retrying(rare(), None, role), "{role:?}");
        assert!(retrying(&rare() + &number("1/4"), None, role), "{role:?}");
    }
    assert!(retrying(rare(), Some([number("0"), x()]), Variant));
}

#[test]
fn an_infinite_reward_is_proved_only_under_a_policy() {
    let endless = reward(&[], vec![constant("1"), step("1", x())]);
    let is_infinite =
        |system: &[Equation]| proves(system, REWARDS, number("0"), (Growth, number("1")));
    assert!(is_infinite(&endless));
    assert!(!is_infinite(&choosing(endless, None)));
}

/// It earns a number from 1 to `x`.
fn earning_a_choice(scheduler: Scheduler) -> Equations {
    let system = reward(&[from(1)], vec![term(chosen(), &[])]);
    let equations = system_of(&choosing(system, Some([number("1"), x()])));
    Equations { scheduler: Some(scheduler), ..equations }
}

fn under(scheduler: Scheduler, decision: Decision) -> Equations {
    earning_a_choice(scheduler).under(&[(CHOSEN, decision)].into()).unwrap()
}

#[test]
fn choices_serve_one_side_and_a_policy_the_other() {
    for (scheduler, side) in [(Max, AtMost), (Min, AtLeast)] {
        let (free, fixed) = (earning_a_choice(scheduler), under(scheduler, Take(x())));
        assert!(serves(&free, side) && !serves(&free, side.opposite()));
        assert!(serves(&fixed, side.opposite()) && !serves(&fixed, side));
    }
}

#[test]
fn a_policy_takes_a_whole_number_in_range_by_what_it_knows() {
    let is_possible = |decision| serves(&under(Max, decision), AtLeast);
    let either = |test, then, otherwise| If(test, Box::new(Take(then)), Box::new(Take(otherwise)));
    assert!(is_possible(either(from(5), number("5"), x())));
    assert!(!is_possible(either(from(4), number("5"), x())));
    assert!(!is_possible(either(from(5), number("5"), line(1, -1))));
    assert!(!is_possible(either(from(5), number("5/2"), x())));
    assert!(!is_possible(either(Inequality::non_negative(&REAL.into()), number("1"), x())));
}

#[test]
fn a_policy_decides_every_choice_before_any_is_copied() {
    let equations = earning_a_choice(Max);
    assert!(equations.under(&[].into()).is_none());
    let inlined = Equations { is_inlined: true, ..equations };
    assert!(inlined.under(&[(CHOSEN, Take(x()))].into()).is_none());
}

#[test]
fn no_certificate_is_written_for_a_policy_out_of_range() {
    let has_certificate = |value| {
        let equations = under(Max, Take(value));
        let functions = [((equations.root.into(), Bound), everywhere(x()))].into();
        let unchecked = Proof { rule: Rule::Below, functions };
        unchecked.certificate(&equations, String::new(), &[], &ample_budget()).unwrap().is_some()
    };
    assert!(has_certificate(x()));
    assert!(!has_certificate(line(1, 1)));
}
