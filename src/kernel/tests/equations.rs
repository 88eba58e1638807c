//! What a proof about equations says of the question.

use std::rc::Rc;

use super::{at, earning, facts, finite, question};
use crate::algebra::polynomial::{Point, Polynomial, Variable};
use crate::algebra::region::Region;
use crate::base::budget::{Budget, ample_budget};
use crate::base::number::{Extended, Rational};
use crate::base::objective::Scheduler;
use crate::base::query::Query::Reward;
use crate::base::thread::on_deep_stack;
use crate::equations::choice::Choice;
use crate::equations::equation::Equations;
use crate::equations::{self, Detail};
use crate::kernel::fixpoint::Proof;
use crate::kernel::fixpoint::checker::Checker;
use crate::kernel::fixpoint::condition::Role;
use crate::kernel::fixpoint::input_bound::InputBound;
use crate::kernel::fixpoint::piecewise::Piecewise;
use crate::kernel::fixpoint::rule::Rule::{self, Above, Below};
use crate::kernel::fixpoint::setting::Setting;
use crate::kernel::fixpoint::unroll::{ROOT, Unrolling};
use crate::kernel::{Fact, Question, Side};
use crate::task::Task;

/// A question whose value is `n`, with its one equation.
struct Case {
    question: Question,
    equations: Equations,
    budget: Budget,
}

impl Case {
    fn new(task: Task) -> Self {
        let (question, budget) = (question(task), ample_budget());
        let detail = Detail::USUAL;
        let equations = on_deep_stack(|| {
            equations::equations(&question.product, &question.assume, detail, &budget)
        });
        let mut equations = equations.unwrap();
        equations.inline(&question.product.program, &|_| false, &budget).unwrap();
        // Within the guards of its one term, a bound needs no pieces.
        let root = equations.all.get_mut(&equations.root).unwrap();
        root.domain = root.terms[0].guards.clone();
        Self { question, equations, budget }
    }

    fn assuming(assume: &str) -> Self {
        Self::new(earning(Reward, assume))
    }

    fn setting(&self) -> Setting<'_> {
        Setting { question: &self.question, equations: &self.equations }
    }

    fn checker(&self) -> Checker<'_> {
        Checker::new(&self.equations.names, &self.budget)
    }

    fn n(&self) -> Variable {
        self.equations[self.equations.root].parameters[0]
    }

    fn point(&self, n: &str) -> Point {
        [(self.n(), n.parse().unwrap())].into_iter().collect()
    }

    /// With the bound `n + offset`.
    fn proof(&self, rule: Rule, offset: i32) -> Proof {
        let bound = &Polynomial::from(self.n()) + &Polynomial::constant(offset);
        let function = Piecewise::new(&[], [(Region::default(), bound)]);
        let functions = [((self.equations.root.into(), Role::Bound), function)].into();
        Proof::establish(&self.equations, rule, functions, &mut self.checker()).unwrap().unwrap()
    }

    fn bound(&self, rule: Rule, offset: i32) -> InputBound {
        InputBound::new(Rc::new(self.proof(rule, offset)), self.setting(), &mut self.checker())
            .unwrap()
            .unwrap()
    }
}

#[test]
fn a_claim_has_to_have_a_value_and_lie_beyond_the_bound_at_every_input() {
    let proves = |claim: &str, rule| {
        let mut case = Case::new(earning(Reward, "n >= 0").at_least(claim).at_most(claim));
        // The verdict must not need the certificate's second check.
        case.question.wants_certificate = false;
        facts(case.proof(rule, 0).claim(case.setting(), &mut case.checker()).unwrap())
    };
    assert_eq!(proves("2*n", Above), [Fact::Claim(Side::AtMost)]);
    assert_eq!(proves("n/2", Below), [Fact::Claim(Side::AtLeast)]);
    for (claim, rule) in [("2*n - 1", Above), ("2*n", Below), ("n + 1/n", Above)] {
        assert_eq!(proves(claim, rule), [], "{claim}");
    }
}

#[test]
fn a_bound_speaks_only_of_whole_points_of_its_domain() {
    let case = Case::assuming("n >= 0");
    let said = |rule, n| facts(case.proof(rule, 0).at(case.setting(), &case.point(n)));
    assert_eq!(said(Above, "3"), [at(3, finite(0), finite(3))]);
    assert_eq!(said(Below, "3"), [at(3, finite(3), Extended::Infinite)]);
    assert_eq!([said(Below, "7/2"), said(Above, "-1")], [[], []]);
    let infinite =
        case.proof(Below, 0).infinite_at(case.setting(), &case.point("3"), &mut case.checker());
    assert_eq!(facts(infinite.unwrap()), []);
}

#[test]
fn a_ceiling_has_to_lie_above_an_upper_bound() {
    let case = Case::assuming("n >= 0 && n <= 5");
    let ceiling = |bound: InputBound, ceiling: i32| {
        facts(bound.ceiling(&Rational::from(ceiling), &mut case.checker()).unwrap())
    };
    assert_eq!(ceiling(case.bound(Above, 0), 5), [Fact::AtMost(finite(5))]);
    assert_eq!(ceiling(case.bound(Above, 0), 4), []);
    assert_eq!(ceiling(case.bound(Below, -1), 4), []);
}

#[test]
fn a_tight_formula_has_to_hold_from_both_sides() {
    let case = Case::assuming("n >= 0");
    let is_tight = |[upper, lower]: [(Rule, i32); 2]| {
        case.bound(upper.0, upper.1).tight(&case.bound(lower.0, lower.1)).is_some()
    };
    assert!(is_tight([(Above, 0), (Below, 0)]));
    assert!(!is_tight([(Above, 1), (Below, 0)]));
    assert!(!is_tight([(Above, 1), (Above, 1)]));
    assert!(!is_tight([(Below, -1), (Below, -1)]));
}

#[test]
fn a_lower_bound_has_to_grow_along_a_ray_of_admitted_inputs() {
    let is_unbounded = |assume, rule, [from, through]: [&str; 2]| {
        let case = Case::assuming(assume);
        let ray = (&case.point(from), &case.point(through));
        case.bound(rule, 0).unbounded(case.setting(), 0, ray).is_some()
    };
    assert!(is_unbounded("n >= 0", Below, ["0", "1"]));
    assert!(!is_unbounded("n >= 0", Above, ["0", "1"]));
    assert!(!is_unbounded("n >= 0", Below, ["1", "1"]));
    assert!(!is_unbounded("n >= 0", Below, ["1/2", "2"]));
    assert!(!is_unbounded("n >= 0", Below, ["0", "1/2"]));
    assert!(!is_unbounded("n >= 0 && n <= 5", Below, ["0", "1"]));
    // The equations cannot read this assumption, and so admit all inputs.
    assert!(!is_unbounded("n >= 0 && n^n < 5", Below, ["0", "1"]));
}

#[test]
fn nothing_is_concluded_from_the_side_that_the_equations_do_not_serve() {
    for (scheduler, is_served) in [(Scheduler::Max, true), (Scheduler::Min, false)] {
        let mut case = Case::new(earning(Reward, "n >= 0").at_most("n"));
        let variable = case.equations.names.add("choice", true);
        let range = Some([Polynomial::ZERO, Polynomial::one()]);
        let choice = Choice { variable, range, is_bool: true, function: String::new() };
        case.equations.all.get_mut(&case.equations.root).unwrap().choices.push(choice);
        case.equations.scheduler = Some(scheduler);

        let (proof, setting) = (Rc::new(case.proof(Above, 0)), case.setting());
        assert_eq!(proof.at(setting, &case.point("2")).is_some(), is_served);
        assert_eq!(proof.claim(setting, &mut case.checker()).unwrap().is_some(), is_served);
        let bound = InputBound::new(proof, setting, &mut case.checker()).unwrap();
        assert_eq!(bound.is_some(), is_served);

        let mut unrolling = Unrolling::new(&case.equations, vec![2.into()]);
        unrolling.expand(ROOT);
        unrolling.sweep(|_, _| false);
        let bounds = unrolling.bounds();
        assert_eq!(bounds.upper < Extended::Infinite, is_served);
        assert_eq!(bounds.lower > Extended::ZERO, !is_served);
    }
}
