//! Programs that tempt the equations into losing runs, each with its value at a far or rare input.

use super::equation::Equations;
use super::flow::Graph;
use super::invariant::Invariants;
use super::specialise::specialise;
use super::{Detail, equations};
use crate::algebra::inequality::Inequality;
use crate::algebra::polynomial::Polynomial;
use crate::base::budget::ample_budget;
use crate::base::number::Extended;
use crate::base::query::Query;
use crate::base::thread::on_deep_stack;
use crate::calculus::term::Program;
use crate::cps::Cps;
use crate::engine::Question;
use crate::engine::cegis::unrolled;
use crate::horn::sums::clauses;
use crate::pipeline::prepare::for_test;
use crate::solver::z3_says;
use crate::task::Task;

impl Detail {
    /// With one shape, every number that varies is symbolic, and all data that does is measured.
    const FOR_TESTS: [Self; 5] = [
        Self { shapes: 1, moments: 2, ..Self::USUAL },
        Self { shapes: 2, moments: 0, ..Self::USUAL },
        Self::USUAL,
        Self { shapes: 6, residues: true, ..Self::USUAL },
        Self { shapes: 1, folds: true, ..Self::USUAL },
    ];

    pub fn suited_to(program: &Program) -> impl Iterator<Item = Self> {
        Self::FOR_TESTS.into_iter().filter(|detail| detail.suits(program))
    }
}

impl Equations {
    /// The name of an equation that is seen to break the invariant that no weight is negative.
    pub fn with_negative_weight(&self) -> Option<&str> {
        let negative = self.all.values().find(|equation| {
            let mut terms = equation.terms.iter().filter(|it| it.weight.as_constant().is_none());
            terms.any(|term| {
                let cases = equation.cases(64, |region| region.decide_all(&term.guards));
                cases.into_iter().flatten().filter(|(_, is_active)| *is_active).any(
                    |(region, _)| {
                        let points = region.samples(&term.weight.variables(), 8);
                        term.weight.negative_among(&points).is_some()
                    },
                )
            })
        });
        negative.map(|equation| equation.name.as_str())
    }
}

fn question(task: &Task) -> Question {
    for_test(task).question
}

fn graph(question: &Question, detail: Detail) -> Graph {
    let (cps, budget) = (Cps::new(&question.product), ample_budget());
    specialise(&cps, &question.assume, detail, &budget).unwrap()
}

/// At each detail the invariants are inductive as guessed, no weight is negative, and the
/// equations allow the value at each of the inputs.
fn assert_allows(task: &Task, cases: &[(&[i64], &str)]) {
    let (question, budget) = (question(task), ample_budget());
    on_deep_stack(|| {
        for detail in Detail::suited_to(&question.product.program) {
            let graph = graph(&question, detail);
            let guess = Invariants::guess(&graph, &budget).unwrap();
            assert!(guess.clone().confirmed(&graph, &budget).unwrap() == guess, "{detail:?}");
            let found = equations(&question.product, &question.assume, detail, &budget).unwrap();
            let shown = format!("{detail:?}\n{}", found.lines().join("\n"));
            assert_eq!(found.with_negative_weight(), None, "{shown}");
            for (inputs, value) in cases {
                let value = Extended::Finite(value.parse().unwrap());
                let bounds =
                    unrolled(&found, inputs.iter().map(|&it| it.into()).collect(), &budget);
                assert!(bounds.lower <= value && value <= bounds.upper, "{bounds:?} with {shown}");
            }
        }
    });
}

fn probability(program: &str) -> Task {
    Task::from_source(program)
}

fn reward(program: &str) -> Task {
    Task::from_source(program).query(Query::Reward)
}

fn script(task: &Task, at_most: &str) -> String {
    let question = question(&task.clone().at_most(at_most));
    let (limit, budget) = (question.at_most.unwrap(), ample_budget());
    let system = on_deep_stack(|| clauses(&question.product, &question.assume, &limit, &budget));
    system.unwrap().script(&[])
}

fn z3_on(task: &Task, at_most: &str) -> String {
    z3_says(&script(task, at_most))
}

/// Z3 finds a model for the clauses of the true bound, and shows that the false one has none.
fn assert_clauses_tell(task: &Task, holds: &str, fails: &str) {
    assert_eq!(z3_on(task, holds), "sat");
    assert_eq!(z3_on(task, fails), "unsat");
}

#[test]
fn a_call_that_never_returns_does_not_disable_its_sum() {
    let pure = "let rec spin x = spin x let main () = if flip 0.5 then ignore (spin 0)";
    assert_clauses_tell(&probability(pure), "1/2", "0.49");
    assert_allows(&probability(pure), &[(&[], "1/2")]);
    // This one returns for some arguments, so that its equation is not simply 0.
    let partial = "let rec stuck x = if x < 0 then stuck x let main n = if flip 0.5 then stuck n";
    assert_clauses_tell(&probability(partial), "max(1/2, n + 1)", "max(0.49, n + 1)");
}

#[test]
fn bodies_cap_a_probability_at_one_and_a_reward_nowhere() {
    let program = "let rec go n = if n > 0 then go (n - 1) else reward 3. let main n = go n";
    assert_clauses_tell(&probability(program), "1", "0.999");
    assert_clauses_tell(&reward(program), "3", "2.999");
    let cap = "(<= value_1! 1.0)";
    assert!(script(&probability(program), "1").contains(cap));
    assert!(!script(&reward(program), "3").contains(cap));
}

#[test]
fn a_probability_that_is_overestimated_is_not_lost_to_the_cap() {
    // Both lists have the same measures, so the clauses derive 0.95 + 0.1 for a true 0.9 + 0.1.
    let measured = "
        let rec first k l = match l with
          | [] -> assume (k > 0); false
          | x :: rest -> ignore (first k rest); x
        let rec wait n k l =
          if n > 0 then wait (n - 1) k l
          else if flip 0.9 then assume (first k (true :: false :: l))
          else assume (not (first k (false :: true :: l)) || flip 0.5)
        let main n k l = wait n k l";
    assert_eq!(z3_on(&probability(measured), "0.96"), "unsat");
}

#[test]
fn a_summarised_call_may_fail_to_return() {
    let program = "let rec cell () = if flip 0.6 then (cell (); cell ()) let main = cell";
    assert_allows(&probability(program), &[(&[], "2/3")]);
}

#[test]
fn what_follows_a_call_is_bounded_over_all_its_results() {
    let program =
        "let rec count n = if n <= 0 then 0 else if flip 0.5 then 1 + count (n - 1) else 0
        let main n = reward (if count n mod 2 = 0 then 1. else 3.)";
    assert_eq!(z3_on(&reward(program), "3/2"), "unsat");
    assert_allows(&reward(program), &[(&[3], "7/4")]);
}

#[test]
fn each_call_in_a_chain_gets_its_equations_once() {
    let calls = "let n = count n in ".repeat(40);
    let question = question(&reward(&format!(
        "let rec count n = if n <= 0 then 0 else if flip 0.5 then 1 + count (n - 1) else 0
         let main n = {calls} reward (float_of_int (n mod 2))"
    )));
    let (detail, budget) = (Detail::FOR_TESTS[1], ample_budget());
    let found = on_deep_stack(|| equations(&question.product, &question.assume, detail, &budget));
    let all = found.unwrap().all;
    let rests = all.values().filter(|it| it.name.starts_with("reward of the rest"));
    assert_eq!(rests.count(), 40);
}

#[test]
fn a_free_string_need_not_be_one_of_the_programs() {
    let between = r#"let main s t = if s < t && t < "a" then reward 1."#;
    assert_clauses_tell(&reward(between), "1", "1/2");
    assert_allows(&reward(between), &[(&[], "1")]);
    let listed = r#"let main names = match names with
        | first :: second :: _ when "a" < first && first < second && second < "b" -> reward 1.
        | _ -> ()"#;
    assert_allows(&reward(listed), &[(&[], "1")]);
}

#[test]
fn events_are_taken_from_measured_data_beside_a_free_string() {
    let program = r#"let rec build l = if flip 0.5 then build ("a" :: l) else l
        let main (s : string) = if s <> "x" then List.iter emit (build [])"#;
    assert_allows(&probability(program).regex("a"), &[(&[], "1/4")]);
}

#[test]
fn a_result_that_is_returned_only_if_positive_never_counts_as_negative() {
    let program = "
        let rec natural n = if flip 0.1 then natural n && natural n else n >= 0
        let rec pick n k =
          if flip 0.1 then (ignore (pick n k); pick n k)
          else if flip 0.5 then abs k
          else if natural n then n
          else abs k
        let main n k = reward (float_of_int (pick n k))";
    assert_allows(&reward(program), &[(&[-10, 10], "10")]);
}

#[test]
fn an_invariant_covers_what_is_reached_late() {
    let late = "let rec go i j =
          if j > 40 then reward 1. else if i < 30 then go (i + 1) j else go i (j + 1)
        let main n = if n = 0 then go n n";
    assert_allows(&reward(late), &[(&[0], "1")]);
    let falling = "let rec go x step = if x < -7 then reward 1. else go (x + step) (step - 1)
        let main n = if n >= 5 && n <= 6 then go 0 n";
    assert_allows(&reward(falling), &[(&[6], "1")]);
}

#[test]
fn a_relation_on_results_covers_deep_calls() {
    let program =
        "let rec depth n = if n <= 0 then 0 else if n = 9 then depth 8 - 20 else depth (n - 1) + 1
        let main n = if depth n < 0 then reward 1.";
    assert_allows(&reward(program), &[(&[12], "1")]);
}

#[test]
fn a_draw_from_a_symbolic_range_is_split_at_the_guards() {
    let program = "let main low high k =
          let x = uniform_int low high in
          if x > k then reward (float_of_int (x * x)) else if x = low then reward 7.";
    assert_allows(
        &reward(program),
        &[
            (&[-2, 3, 0], "7/2"),
            (&[-2, 3, -5], "19/6"),
            (&[1, 3, 0], "14/3"),
            (&[4, 4, 4], "7"),
            (&[4, 3, 0], "0"),
        ],
    );
}

#[test]
fn division_truncates_and_crashes_on_zero() {
    let program = "let main a b = reward (float_of_int (100 + 10 * (a / b) + a mod b))";
    let cases: [(&[i64], _); 4] =
        [(&[-7, 2], "69"), (&[7, -2], "71"), (&[-7, -2], "129"), (&[7, 0], "0")];
    assert_allows(&reward(program), &cases);
    let real = "let main n = reward (float_of_int n /. float_of_int n)";
    assert_allows(&reward(real), &[(&[0], "0"), (&[-3], "1")]);
}

#[test]
fn a_remainder_has_the_sign_of_its_dividend_whatever_the_period() {
    let program = "let rec go i n =
          if i <= n then (reward (float_of_int (3 + i mod 2 + i mod (-3))); go (i + 1) n)
        let main low high = go low high";
    let cases: [(&[i64], _); 4] =
        [(&[-7, -1], "10"), (&[-5, 3], "23"), (&[-1, -1], "1"), (&[1000, 1003], "18")];
    assert_allows(&reward(program), &cases);
    let halves = "let main n = reward (float_of_int (100 + (2 * n + 1) / 2 + (4 * n - 3) mod 2))";
    assert_allows(&reward(halves), &[(&[-3], "97"), (&[0], "99"), (&[3], "104")]);
}

#[test]
fn measures_of_data_and_closures_admit_every_value() {
    let signed = "let rec build n = if n <= 0 then [] else (3 - n) :: build (n - 1)
        let main n = reward (float_of_int (abs (List.fold_left (+) 0 (build n))))";
    assert_allows(&reward(signed), &[(&[7], "7")]);
    let rose = "type tree = Node of tree list
        let rec grow n = if n <= 0 then Node [] else Node [grow (n - 1); Node []]
        let rec visit (Node children) = reward 1.; List.iter visit children
        let main n = visit (grow n)";
    assert_allows(&reward(rose), &[(&[2], "5")]);
    let closures = "let rec wrap n f = if n <= 0 then f else wrap (n - 1) (fun () -> f (); f ())
        let main n = wrap n (fun () -> reward 1.) ()";
    assert_allows(&reward(closures), &[(&[3], "8")]);
}

#[test]
fn a_fold_keeps_each_value_whatever_its_sign_and_its_tests() {
    let build = "let rec build n = if n <= 0 then [] else (3 - n) :: build (n - 1)";
    let paying = |fold: &str, amount: &str| {
        reward(&format!("{build} let rec {fold} let main n = reward (float_of_int ({amount}))"))
    };
    let signed = "horner = function [] -> 0 | x :: rest -> x + 2 * horner rest";
    assert_allows(&paying(signed, "abs (horner (build n))"), &[(&[1], "2"), (&[4], "19")]);
    let least = "least = function [] -> 0 | x :: rest -> min x (least rest)";
    assert_allows(&paying(least, "- (least (build n))"), &[(&[5], "2")]);
    let even = "even = function [] -> true | _ :: rest -> not (even rest)";
    assert_allows(&paying(even, "if even (build n) then 1 else 5"), &[(&[2], "1"), (&[3], "5")]);
}

#[test]
fn what_is_guessed_but_not_inductive_is_dropped() {
    let program = "let rec depth n = if n <= 0 then 0 else depth (n - 1) + 1
        let main n = if n >= 0 && depth n > 1000000 then reward 1.";
    let (graph, budget) =
        (graph(&question(&reward(program)), Detail::FOR_TESTS[0]), ample_budget());
    let truth = Invariants::guess(&graph, &budget).unwrap();
    let mut guess = truth.clone();
    for (&predicate, inequalities) in guess.0.iter_mut().skip(1) {
        let last = super::invariant::variables(&graph, predicate).pop();
        inequalities
            .extend(last.map(|it| Inequality::at_least(&Polynomial::constant(1000), &it.into())));
    }
    assert!(guess != truth);
    assert!(guess.confirmed(&graph, &budget).unwrap() == truth);
    let mut guess = truth.clone();
    guess.0.retain(|(_, outcome), _| outcome.is_none());
    assert!(guess.confirmed(&graph, &budget).unwrap().0.keys().eq(truth.0.keys()));
}
