//! The side conditions, and the second check that a certificate gets.

use super::*;
use crate::equations::equation::Fact;

#[test]
fn a_call_has_to_stay_in_its_domain() {
    // Below 0 the bound is negative, and would pay for the first reward.
    let falling = |domain: &[Inequality], offset| {
        let terms = vec![constant("1/2"), step("1/2", line(1, offset))];
        is_above(&reward(domain, terms), if offset < 0 { line(1, 0) } else { number("1") })
    };
    assert!(falling(&[from(0)], 1));
    assert!(!falling(&[from(0)], -1));
}

#[test]
fn a_call_must_not_reach_the_edge_of_an_open_domain() {
    let calls = |least| {
        let guards = vec![Inequality::at_least(&REAL.into(), &number(least))];
        let lowered = Term { guards, ..step("1/2", &Polynomial::from(REAL) - &number("1")) };
        let [open] = reward(&[Inequality::new(&REAL.into(), true)], vec![lowered]);
        is_above(&[Equation { parameters: vec![REAL], ..open }], number("0"))
    };
    assert!(calls("2"));
    assert!(!calls("1"));
}

#[test]
fn a_fact_may_keep_a_call_in_its_domain() {
    let [free] = reward(&[from(0)], vec![constant("1"), step("1/2", LOCAL.into())]);
    let conclusion = vec![Inequality::at_least(&LOCAL.into(), &X.into())];
    let known = Equation { facts: vec![Fact { premise: Vec::new(), conclusion }], ..free.clone() };
    assert!(is_above(&[known], number("2")));
    assert!(!is_above(&[free], number("2")));
}

#[test]
fn a_weight_must_not_be_negative() {
    let weighed =
        |weight| is_above(&reward(&[], vec![constant("1"), step(weight, X.into())]), number("5"));
    assert!(weighed("1/2"));
    assert!(!weighed("-1/2"));
    assert!(is_above(
        &reward(&[], vec![term(Polynomial::from(X).power(2), &[])]),
        line(1, 0).power(2)
    ));
}

#[test]
fn no_certificate_is_written_that_the_solver_refutes() {
    let has_certificate = |terms, bound| {
        let equations = system_of(&reward(&[from(0)], terms));
        let functions = [((equations.root.into(), Role::Bound), everywhere(number(bound)))].into();
        let unchecked = Proof { rule: Rule::Above, functions };
        unchecked.certificate(&equations, String::new(), &[], &ample_budget()).unwrap().is_some()
    };
    let moving = |offset| vec![constant("1"), step("1/2", line(1, offset))];
    assert!(has_certificate(moving(1), "2"));
    assert!(!has_certificate(moving(1), "1"));
    assert!(!has_certificate(moving(-1), "2"));
    assert!(!has_certificate(vec![constant("-1")], "2"));
}
