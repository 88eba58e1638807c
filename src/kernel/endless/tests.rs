//! Each condition on a ranking or a recurrence has evidence that meets it, and evidence that only it
//! rejects.

use super::ranking::{Case, Ranking};
use super::recurrence::{Recurrence, Stem};
use crate::base::budget::ample_budget;
use crate::base::number::{Bounds, Extended};
use crate::base::query::Query;
use crate::base::thread::on_deep_stack;
use crate::base::value::Value;
use crate::calculus::term::Expr;
use crate::horn::relational::PRECISIONS;
use crate::kernel::exhaustive::followed_every_path;
use crate::kernel::formulas::number;
use crate::kernel::horn::{Clauses, Goal, Invariant};
use crate::kernel::strategy::Obligations;
use crate::kernel::{Decider, Fact, Question, Side};
use crate::logic::term::{Sort, Term};
use crate::pipeline::prepare::for_test;
use crate::solver::z3_says;
use crate::task::Task;

const ENDLESS: &str = "G !@end";

/// Above those of the formulas here.
const PRIORITIES: u32 = 10;

fn task(program: &str, formula: &str) -> Task {
    Task::from_source(program).query(Query::Exists).ltl(formula)
}

fn question(program: &str, formula: &str) -> Question {
    for_test(&task(program, formula)).question
}

fn clauses(goal: &Goal) -> Clauses {
    on_deep_stack(|| goal.encode(PRECISIONS[0].1, &ample_budget())).unwrap()
}

fn has_model(goal: &Goal) -> bool {
    let answer = z3_says(&clauses(goal).system().script(&[]));
    assert!(answer == "sat" || answer == "unsat", "{answer}");
    answer == "sat"
}

/// Whether the clauses have a model if `f` has this tuple for every priority.
fn ranks(program: &str, formula: &str, tuple: &[Term]) -> bool {
    let question = question(program, formula);
    let function = question.product.program.functions.position(|it| it.name == "f").unwrap();
    let case = |priority| Case { priority, function, when: Term::TRUE, tuple: tuple.to_vec() };
    let ranking = Ranking { cases: (0..PRIORITIES).step_by(2).map(case).collect() };
    has_model(&Goal::new(&question, number(0)).ranked(&ranking))
}

fn int(name: &str) -> Term {
    Term::variable(name, Sort::Int)
}

#[test]
fn a_ranking_has_to_fall_by_one_from_a_natural_number() {
    let countdown = "let rec f x = if x <> 0 then f (x - 1) let main x = ";
    assert!(ranks(&format!("{countdown} if x >= 0 then f x"), ENDLESS, &[int("x")]));
    assert!(!ranks(&format!("{countdown} if x >= 0 then f x"), ENDLESS, &[Term::int(5)]));
    assert!(!ranks(&format!("{countdown} f x"), ENDLESS, &[int("x")]));
    let real = [Term::variable("x", Sort::Real)];
    let falling = |next| format!("let rec f x = if x > 0. then f ({next}) let main x = f x");
    assert!(ranks(&falling("x -. 1."), ENDLESS, &real));
    assert!(!ranks(&falling("x /. 2."), ENDLESS, &real));
}

#[test]
fn no_component_may_rise_before_the_one_that_falls() {
    let program = |next| {
        format!(
            "let rec f x y =
               if x >= 0 && y >= 0 then (if choose () then f (x - 1) (y + 1) else f ({next}) (y - 1))
             let main x y = f x y"
        )
    };
    assert!(ranks(&program("x"), ENDLESS, &[int("x"), int("y")]));
    assert!(!ranks(&program("x + 1"), ENDLESS, &[int("x"), int("y")]));
}

#[test]
fn it_may_rise_at_a_smaller_priority_and_not_at_a_greater_one() {
    let program = |other| {
        format!(
            r#"let rec f x =
                 if x >= 0 then (if choose () then (emit "a"; f (x - 1)) else {other})
               let main x = f x"#
        )
    };
    let ranks = |other| ranks(&program(other), "G F a & F G !reset", &[int("x")]);
    assert!(ranks(r#"(emit "reset"; f (x + 1))"#));
    assert!(ranks(r#"(emit "other"; f x)"#));
    assert!(!ranks(r#"(emit "other"; f (x + 1))"#));
}

#[test]
fn a_step_has_the_least_priority_of_the_calls_that_return_within_it() {
    let program = r#"
        let rec wait n = if n > 0 then (emit "b"; wait (n - 1))
        let rec work n = if n = 3 then emit "a"; if n > 0 then (work (n - 1); emit "b") else wait 2
        let rec f n = work n; f n
        let main n = f (if n then 5 else 7)"#;
    assert!(!ranks(program, "G F a", &[]));
    assert!(ranks(program, "F G !a", &[]));
    assert!(ranks(&program.replace("n = 3", "n = 8"), "G F a", &[]));
}

#[test]
fn a_call_that_is_no_tail_call_is_a_step_too() {
    let program = |next| {
        format!(
            "let rec f n = if n = 0 then 0 else f ({next}) + 1 let main n = assume (f (abs n) > 0)"
        )
    };
    assert!(ranks(&program("n - 1"), ENDLESS, &[int("n")]));
    assert!(!ranks(&program("n + 1"), ENDLESS, &[int("n")]));
}

#[test]
fn a_ranking_reads_nothing_but_the_call() {
    // In the clause of the step, `d` is a variable that would make this fall.
    let program = "let rec f x = let d = any_int () in if d <= x && x < 2 * d then f (x - 1)
        let main x = f x";
    assert!(ranks(program, ENDLESS, &[int("x")]));
    assert!(!ranks(program, ENDLESS, &[int("x") - int("d")]));
}

#[test]
fn a_run_that_stops_accepted_still_counts() {
    let program = "let rec f x = if x <> 0 then f (x - 1) let main x = f (abs x); assert (x <> 1)";
    assert!(ranks(program, "G !@end & G !@crash", &[int("x")]));
    assert!(!ranks(program, ENDLESS, &[int("x")]));
}

#[test]
fn what_sees_only_the_runs_that_stop_bounds_nothing() {
    let spin = "let rec f () = f () let main () = f ()";
    let question = question(spin, ENDLESS);
    assert!(!has_model(&Goal::new(&question, number(0))));
    assert_eq!(followed_every_path(&question, Extended::ZERO).facts(), []);
    let (product, assume) = (&question.product, question.assume.clone());
    let obligations = Obligations::new(product, assume, number(1), Vec::new(), &ample_budget());
    assert!(obligations.unwrap().is_none());
    let chance = for_test(&task(spin, ENDLESS).query(Query::Probability)).question;
    assert!(Goal::new(&chance, number(0)).encode_sum(&ample_budget()).is_err());
}

fn stem(choices: &[Expr], calls: usize) -> Stem {
    Stem { inputs: vec![Value::Int(3.into())], choices: choices.to_vec(), calls }
}

#[test]
fn a_stem_has_to_be_the_beginning_of_a_run() {
    let program =
        "let rec f n = if n > 0 then f (n + 1) let main n = if uniform_int 0 n >= 3 then f n";
    let question = question(program, ENDLESS);
    let after = |choices: &[Expr]| Recurrence::after(&question, &stem(choices, 4), &[Expr::int(0)]);
    assert_eq!(after(&[Expr::int(3)]).unwrap().first_call.unwrap(), "f with n = 5");
    for choices in [&[Expr::int(4)][..], &[Expr::int(2)], &[Expr::Bool(true)], &[]] {
        assert!(after(choices).is_none(), "{choices:?}");
    }
}

/// Whether the run counts from the first call after that of `main`, with one rule for a choice.
fn recurs(function: &str, formula: &str, rule: Expr) -> bool {
    let question = question(&format!("{function} let main n = f n; assume false"), formula);
    has_model(Recurrence::after(&question, &stem(&[], 2), &[rule]).unwrap().goal())
}

#[test]
fn a_strategy_may_not_return_or_be_dropped_or_choose_the_impossible() {
    let returning = "let rec f n = if n < 9 || choose () then f (n + 1)";
    assert!(recurs(returning, ENDLESS, Expr::Bool(true)));
    assert!(!recurs(returning, ENDLESS, Expr::Bool(false)));
    let dropping = "let rec f n = assume (n < 9 || choose ()); f (n + 1)";
    assert!(recurs(dropping, ENDLESS, Expr::Bool(true)));
    assert!(!recurs(dropping, ENDLESS, Expr::Bool(false)));
    let drawing = "let rec f n = ignore (uniform_int (if n < 9 then 0 else 1) 2); f (n + 1)";
    assert!(recurs(drawing, ENDLESS, Expr::int(1)));
    assert!(!recurs(drawing, ENDLESS, Expr::int(0)));
    let flipping = "let rec f n = ignore (flip (if n < 9 then 0.5 else 1.)); f (n + 1)";
    assert!(recurs(flipping, ENDLESS, Expr::Bool(true)));
    assert!(!recurs(flipping, ENDLESS, Expr::Bool(false)));
}

#[test]
fn a_strategy_may_not_go_on_with_an_odd_priority() {
    let program = r#"let rec f n = if n < 9 || choose () then emit "a"; f (n + 1)"#;
    assert!(recurs(program, "G F a", Expr::Bool(true)));
    assert!(!recurs(program, "G F a", Expr::Bool(false)));
}

/// For clauses that need no more than `true`.
fn invariant(goal: &Goal) -> Invariant {
    let clauses = clauses(goal);
    let model = clauses.system().predicates.iter().map(|_| Term::TRUE).collect();
    clauses.confirm(model, Decider::Invariants, &ample_budget()).unwrap()
}

#[test]
fn a_recurrence_needs_its_own_invariant_and_proves_no_more_than_one() {
    let task = task("let rec f n = f (n + 1) let main n = f n", ENDLESS);
    let facts = |claim: &str, example: i32, is_own: bool| {
        let question = for_test(&task.clone().at_least(claim)).question;
        let [own, other] = [(); 2].map(|()| Recurrence::everywhere(&question, &[]).unwrap());
        let invariant = invariant(if is_own { own.goal() } else { other.goal() });
        let example = [Value::Int(example.into())];
        let proved = own.proved(&invariant, (Some(&example), &[]), &question, &ample_budget());
        proved.unwrap().map(|it| it.facts().to_vec())
    };
    let (inputs, bounds) = (vec![Value::Int(3.into())], Bounds::exactly(Extended::ONE));
    let claim = Fact::Claim(Side::AtLeast);
    assert_eq!(facts("min(n, 1)", 3, true), Some(vec![Fact::At { inputs, bounds }, claim.clone()]));
    assert_eq!(facts("min(n, 1)", 0, true), Some(vec![claim]));
    assert_eq!(facts("min(n, 1)", 3, false), None);
    assert_eq!(facts("min(n, 2)", 3, true), None);
}
