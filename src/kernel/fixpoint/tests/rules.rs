//! Each rule accepts a true proof, and rejects false ones that miss just one of its conditions.

use super::Role::{Growth, Potential, Ranking, Variant};
use super::*;

fn walk(down: &str, up: &str) -> Vec<Term> {
    vec![step(down, line(1, -1)), step(up, line(1, 1))]
}

/// The probability that a walk gets down to 0.
fn homing(down: &str, up: &str) -> [Equation; 1] {
    probability(&[from(0)], while_positive(walk(down, up), vec![constant("1")]))
}

/// The steps of a walk that gets down to 0, and as the second equation the probability that it does.
fn steps_home(down: &str, up: &str) -> [Equation; 2] {
    let moves = |callee| {
        let calls = [(down, line(1, -1)), (up, line(1, 1))];
        Vec::from(calls.map(|(weight, argument)| term(number(weight), &[(callee, argument)])))
    };
    let earning = while_positive([moves(0), moves(1)].concat(), vec![]);
    let ending = while_positive(moves(1), vec![constant("1")]);
    [
        equation(Quantity::Reward, &[from(0)], earning),
        equation(Quantity::Probability, &[from(0)], ending),
    ]
}

#[test]
fn an_upper_bound_must_not_be_passed_by_a_step() {
    let geometric = reward(&[], vec![constant("1"), step("1/2", line(1, 1))]);
    assert!(is_above(&geometric, number("2")));
    assert!(!is_above(&geometric, number("1999999999999/1000000000000")));
    let far_dip = switching(1 << 60, number("1"), number("2"));
    assert!(!establishes(&geometric, Rule::Above, vec![(0, Bound, far_dip)]));
    let takes_at_most = |slope| {
        let steps = everywhere(x().scaled(&rational(slope)));
        let bounds = vec![(0, Bound, steps), (1, Bound, everywhere(number("1")))];
        establishes(&steps_home("2/3", "1/3"), Rule::Above, bounds)
    };
    assert!(takes_at_most("3"));
    assert!(!takes_at_most("2999/1000"));
}

#[test]
fn an_upper_bound_must_not_be_negative() {
    // -1 is a fixed point, and the least one is infinite.
    assert!(!is_above(&reward(&[], vec![constant("1"), step("2", x())]), number("-1")));
    assert!(!is_above(&reward(&[], vec![constant("1"), step("1", line(1, -1))]), x()));
    // It would bound by 0 the probability 1/2 of coming home from 1.
    assert!(!is_above(&homing("1/3", "2/3"), line(-1, 1)));
}

#[test]
fn two_variables_with_one_name_are_not_taken_for_one() {
    let square = |variable| Polynomial::from(variable).power(2);
    assert!(is_above(&reward(&[], vec![term(square(X), &[])]), square(X)));
    assert!(!is_above(&reward(&[], vec![term(square(NAMESAKE), &[])]), square(X)));
}

#[test]
fn a_condition_that_the_solver_leaves_open_is_not_met() {
    // No counterexample can be evaluated this far out.
    let far = reward(&[from(1 << 40)], vec![constant("1")]);
    assert!(!is_above(&far, Polynomial::exponential(&rational("1/2"), &x())));
}

#[test]
fn a_function_depends_on_the_parameters_alone() {
    let square = Polynomial::from(LOCAL).power(2);
    let system = reward(&[], vec![term(square.clone(), &[])]);
    assert!(!is_above(&system, square));
}

#[test]
fn a_power_has_an_integer_exponent() {
    // A chord through two neighbouring integers lies above the curve between them.
    let real = Polynomial::from(REAL);
    let domain = Inequality::between(&number("0"), REAL, &number("1"));
    let [chord] = reward(&domain, vec![term(&number("1") - &real.scaled(&rational("1/2")), &[])]);
    let system = [Equation { parameters: vec![REAL], ..chord }];
    assert!(is_above(&system, number("1")));
    let power = Polynomial::exponential(&rational("1/2"), &real);
    assert!(!everywhere(power.clone()).is_function_of(&[REAL]));
    assert!(!is_above(&system, power));
}

#[test]
fn a_sub_invariant_needs_a_ranking() {
    let retry = probability(&[], vec![constant("1/2"), step("1/2", x())]);
    assert!(is_below(&retry, "1", (Ranking, number("2"))));
    assert!(!is_below(&retry, "1001/1000", (Ranking, number("3"))));
    let spin = probability(&[], vec![step("1", x())]);
    assert!(!is_below(&spin, "1", (Ranking, number("0"))));
    assert!(!is_below(&spin, "1", (Ranking, number("1000"))));
}

#[test]
fn a_walk_that_may_escape_has_no_ranking_and_no_potential() {
    for role in [Ranking, Potential] {
        assert!(is_below(&homing("2/3", "1/3"), "1", (role, line(3, 0))));
        for function in [number("0"), line(3, 0), line(-3, 0), x().power(2)] {
            assert!(!is_below(&homing("1/3", "2/3"), "1", (role, function)), "{role:?}");
        }
    }
}

#[test]
fn a_ranking_must_not_be_negative() {
    assert!(!is_below(&probability(&[], vec![step("1", line(1, -1))]), "1", (Ranking, x())));
}

#[test]
fn a_ranking_tells_the_least_root_from_the_other() {
    let splitting = term(number("3/5"), &[(0, x()), (0, x())]);
    let branching = probability(&[], vec![constant("2/5"), splitting]);
    assert!(is_below(&branching, "2/3", (Ranking, number("4"))));
    assert!(!is_below(&branching, "1", (Ranking, number("1000"))));
}

#[test]
fn a_ranking_must_grow_with_the_bound() {
    // The loop ends after two rounds on average and earns nothing, yet `x` is a fixed point.
    let doubling = reward(&[from(1)], vec![step("1/2", line(2, 0))]);
    assert!(!proves(&doubling, Rule::Below, x(), (Ranking, number("2"))));
    assert!(!proves(&doubling, Rule::Below, x(), (Ranking, x())));
}

#[test]
fn lower_bounds_that_are_multiplied_must_not_be_negative() {
    let square = term(number("1"), &[(1, x()), (1, x())]);
    let system = [probability(&[], vec![square]), probability(&[], vec![constant("1/2")])].concat();
    let bounds = |outer, inner| {
        vec![(0, Bound, everywhere(number(outer))), (1, Bound, everywhere(number(inner)))]
    };
    assert!(establishes(&system, Rule::Below, bounds("1/4", "1/2")));
    assert!(!establishes(&system, Rule::Below, bounds("1", "-1")));
}

#[test]
fn a_variant_falls_and_is_bounded() {
    let count = |offset| {
        probability(&[], while_positive(vec![step("1", line(1, offset))], vec![constant("1")]))
    };
    assert!(is_below(&count(-1), "1", (Variant, x())));
    assert!(!is_below(&count(1), "1", (Variant, x())));
    assert!(!is_below(&count(1), "1", (Variant, number("0"))));
    assert!(!is_below(&count(1), "1", (Variant, -&x())));
    assert!(!is_below(&homing("1/4", "3/4"), "1", (Variant, x())));
    // It falls in each call, but passes by 5 if it starts below.
    let passing = [
        Term { guards: vec![from(6)], ..step("1", line(1, -1)) },
        Term { guards: vec![from(5), from(6).negated()], ..constant("1") },
        Term { guards: vec![from(5).negated()], ..step("1", line(1, -1)) },
    ];
    assert!(!is_below(&probability(&[], passing.to_vec()), "1", (Variant, x())));
}

#[test]
fn retries_must_weigh_less_than_one() {
    let retry = probability(&[], vec![constant("1/100"), step("99/100", x())]);
    assert!(is_below(&retry, "1", (Variant, number("0"))));
    assert!(!is_below(&probability(&[], vec![step("1", x())]), "1", (Variant, number("0"))));

    let ends = |steps| {
        is_below(&probability(&[], while_positive(steps, vec![constant("1")])), "1", (Variant, x()))
    };
    let lazy = [step("1/2", line(1, -1)), step("1/2", x())];
    assert!(ends(lazy.to_vec()));
    let lazy_where =
        |guard: Inequality| lazy.clone().map(|it| Term { guards: vec![guard.clone()], ..it });
    let stuck = Term { guards: vec![from(7), from(8).negated()], ..step("1", x()) };
    assert!(!ends([&lazy_where(from(7).negated())[..], &[stuck], &lazy_where(from(8))].concat()));
}

#[test]
fn a_potential_is_a_supermartingale_that_makes_progress() {
    let ends = |steps| {
        let system = probability(&[from(0)], while_positive(steps, vec![constant("1")]));
        is_below(&system, "1", (Potential, x()))
    };
    assert!(ends(walk("1/2", "1/2")));
    assert!(!ends(walk("499/1000", "501/1000")));
    assert!(!ends(vec![step("1", x())]));
    assert!(!is_below(&probability(&[], vec![step("1", line(1, -1))]), "1", (Potential, x())));
}

#[test]
fn a_potential_serves_only_bounded_bounds() {
    // The fair walk ends almost surely, at 0, where `x` is 0.
    let fair = reward(&[from(0)], while_positive(walk("1/2", "1/2"), vec![]));
    assert!(!proves(&fair, Rule::Below, x(), (Potential, x())));
    assert!(is_below(&homing("1/2", "1/2"), "1", (Potential, x())));
    assert!(!proves(&homing("1/2", "1/2"), Rule::Below, line(1, 1), (Potential, x())));
}

#[test]
fn rewards_must_grow_as_fast_as_the_runs_die_out() {
    let game = |chance| reward(&[from(1)], vec![term(x(), &[]), step(chance, line(2, 0))]);
    assert!(proves(&game("1/2"), REWARDS, number("0"), (Growth, x())));
    assert!(!proves(&game("499/1000"), REWARDS, number("0"), (Growth, x())));

    // The pot is a real, and is paid when the game ends.
    let half = Polynomial::from(REAL).scaled(&rational("1/2"));
    let is_infinite = |factor, rule| {
        let raised = step("1/2", Polynomial::from(REAL).scaled(&rational(factor)));
        let [game] =
            reward(&[Inequality::non_negative(&half)], vec![term(half.clone(), &[]), raised]);
        let game = [Equation { parameters: vec![REAL], ..game }];
        proves(&game, rule, number("0"), (Growth, half.clone()))
    };
    assert!(is_infinite("2", REWARDS));
    assert!(!is_infinite("19/10", REWARDS));
    assert!(!is_infinite("2", DURATION));
}

#[test]
fn growth_must_be_earned() {
    let idle = reward(&[], vec![step("2", x())]);
    assert!(!proves(&idle, REWARDS, number("0"), (Growth, number("1"))));
    assert!(!proves(&idle, REWARDS, number("1"), (Growth, number("1"))));
}

#[test]
fn a_duration_is_infinite_only_with_bounded_steps_that_earn() {
    let lasts = |steps: Vec<Term>, earning| {
        let terms = while_positive([steps, vec![constant(earning)]].concat(), vec![]);
        proves(&reward(&[from(0)], terms), DURATION, number("0"), (Growth, x()))
    };
    assert!(lasts(walk("1/2", "1/2"), "1"));
    assert!(!lasts(walk("1/2", "1/2"), "0"));
    assert!(!lasts(walk("501/1000", "499/1000"), "1"));
    assert!(!lasts(vec![step("1/2", line(2, 0)), step("1/2", number("0"))], "1"));
}

#[test]
fn a_duration_earns_by_a_lower_bound_on_the_probability_of_ending() {
    let lasts = |down, up| {
        let functions = vec![
            (0, Bound, everywhere(number("0"))),
            (0, Growth, everywhere(x())),
            (1, Bound, everywhere(number("1"))),
            (1, Potential, everywhere(x())),
        ];
        establishes(&steps_home(down, up), DURATION, functions)
    };
    assert!(lasts("1/2", "1/2"));
    assert!(!lasts("51/100", "49/100"));
    assert!(!lasts("49/100", "51/100"));
}

#[test]
fn a_negative_bound_on_a_growing_moment_helps_no_ranking() {
    // The probability is 0 at x >= 1. It would pass for 1 if the ranking at 0 counted against it.
    let weighed = term(number("1"), &[(0, number("0")), (1, x())]);
    let system = [
        equation(Quantity::Probability, &[], while_positive(vec![step("1", x()), weighed], vec![])),
        equation(Quantity::Moment, &[], vec![constant("1")]),
    ];
    let functions = vec![
        (0, Bound, switching(1, number("1"), number("0"))),
        (0, Ranking, everywhere(number("1"))),
        (1, Bound, everywhere(number("-1"))),
        (1, Growth, everywhere(number("0"))),
    ];
    assert!(!establishes(&system, REWARDS, functions));
}

#[test]
fn a_negative_bound_does_not_let_a_ranking_rise() {
    let endless = reward(&[from(0)], vec![step("1", line(1, 1))]);
    assert!(is_below(&endless, "-1", (Ranking, number("0"))));
    assert!(!is_below(&endless, "-1", (Ranking, x())));
}

#[test]
fn the_growth_of_a_duration_is_not_negative_and_changes_little_either_way() {
    let lasts = |far: Vec<Term>, growth| {
        let guarded = |terms: Vec<Term>, guard: Inequality| {
            terms.into_iter().update(move |term| term.guards.push(guard.clone()))
        };
        let steps = guarded(far, from(2)).chain(guarded(walk("1/2", "1/2"), from(2).negated()));
        let terms = while_positive(steps.chain([constant("1")]).collect(), vec![]);
        proves(&reward(&[from(0)], terms), DURATION, number("0"), (Growth, growth))
    };
    assert!(!lasts(walk("1/2", "1/2"), line(1, -1)));
    for jump in [2, -2] {
        let steps = vec![step("1/3", line(1, jump)), step("2/3", line(1, -jump / 2))];
        assert!(lasts(steps.clone(), line(5_000, 0)));
        assert!(!lasts(steps, line(10_000, 0)));
    }
}
