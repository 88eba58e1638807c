//! The clauses lose no run: at any precision, those of a false claim have no model.
//!
//! The check of a model trusts the clauses, and in the engine a witness would hide a false proof.

use std::collections::BTreeSet;

use super::{Claim, Encoding, Measures, PRECISIONS, Precision, encode};
use crate::Task;
use crate::base::budget::{GaveUp, ample_budget};
use crate::base::query::Query;
use crate::base::thread::on_deep_stack;
use crate::cps::Cps;
use crate::horn::linearise::linearise;
use crate::horn::lockstep::in_lockstep;
use crate::logic::term::{Operator, Sort, Term};
use crate::pipeline::prepare::for_test;
use crate::solver::z3_says;

/// The eight precisions have every two switches in all four positions.
fn precision(number: u8) -> Precision {
    let [loops, contexts, ghosts, elements, rich_measures, closures_as_data, residues] =
        [3, 5, 1, 2, 4, 7, 6].map(|mask| (number & mask).count_ones() % 2 == 1);
    let measures = if rich_measures { Measures::All } else { Measures::Sizes };
    Precision { loops, contexts, ghosts, elements, measures, closures_as_data, residues }
}

/// Those eight, and folds without ghosts, where only a fold's fixed arguments are kept.
fn precisions() -> impl Iterator<Item = Precision> {
    (0..8).map(precision).chain([Precision { measures: Measures::Folds, ..precision(6) }])
}

fn encoding(task: &Task, precision: Precision) -> Result<Encoding, GaveUp> {
    let question = for_test(task).question;
    let claim = Claim { assume: &question.assume, at_most: question.at_most.as_ref().unwrap() };
    on_deep_stack(|| encode(&Cps::new(&question.product), claim, precision, &ample_budget()))
}

#[track_caller]
fn assert_no_model(task: &Task) {
    let mut seen = BTreeSet::new();
    for precision in precisions() {
        let system = encoding(task, precision).unwrap().system;
        for script in linearise(&system).into_iter().chain([system]).map(|it| it.script(&[])) {
            if seen.insert(script.clone()) {
                assert_eq!(z3_says(&script), "unsat", "{precision:?} {task:?}\n{script}");
            }
        }
    }
}

fn asserts(program: &str) -> Task {
    Task::from_source(program).query(Query::Asserts)
}

#[track_caller]
fn assert_each_can_crash(programs: &[&str]) {
    programs.iter().for_each(|program| assert_no_model(&asserts(program)));
}

#[test]
fn numbers_and_choices_keep_their_meaning() {
    assert_each_can_crash(&[
        "let main n = if n = -7 then assert (n / 2 <> -3 || n mod 2 <> -1)",
        "let main n d = if n < -6 && n > -8 && d < -1 then assert (n / d <> 3 || n mod d <> -1)",
        "let main x = if x < -1. then assert (int_of_float x <> -1)",
        "let main n d = if d >= 0 then ignore (n / d)",
        "let main p = if p >= 0. && p <= 1. && flip p then assert (p < 1.)",
        "let main p = if p >= 0. && p <= 1. && not (flip p) then assert (p > 0.)",
        "let main n = if n > 0 then assert (uniform_int 0 n < n || uniform_int 0 n > 0)",
        "let pick () = any_int () let main () = assert (pick () = pick ())",
        "let rec spin x = spin x let main n = assert (n <> 3); spin n",
    ]);
}

#[test]
fn a_choice_that_is_made_again_may_differ() {
    assert_each_can_crash(&[
        "let rec sum n = if n <= 0 then 0 else any_int () + sum (n - 1)
         let main n = if n = 2 then assert (sum n <> 1)",
        "let rec wrap n f = if n <= 0 then f else wrap (n - 1) (fun x -> f (x + 1))
         let main n = let f = wrap n (fun _ -> any_int ()) in assert (f 0 = f 0)",
    ]);
}

#[test]
fn paths_that_are_joined_are_all_kept() {
    let steps = "let x = if choose () then 2 * x + id 1 else 2 * x in ".repeat(5);
    for target in [0, 21, 31] {
        assert_no_model(&asserts(&format!(
            "let rec id n = if n <= 0 then 0 else 1 + id (n - 1)
             let main () = let x = 0 in {steps} assert (x <> {target})"
        )));
    }
}

#[test]
fn free_inputs_take_every_value() {
    assert_each_can_crash(&[
        r#"let main s t = assert (not ("a" < s && s < t && t < "b"))"#,
        "let main l = match l with [Some a; None; Some b] -> assert (a <= b) | _ -> ()",
        "type e = | type t = A of e | B of int
         let main x = match x with A _ -> () | B n -> assert (n <> 4)",
    ]);
}

#[test]
fn measures_and_elements_describe_every_value() {
    assert_each_can_crash(&[
        "let rec down n = if n <= 0 then [] else n :: down (n - 1)
         let main n = assert (List.length (down n) <> 2)",
        "let rec down n = if n < 0 then [] else n :: down (n - 1)
         let rec check l = match l with [] -> () | x :: r -> assert (x > 0); check r
         let main n = if n > 1 then check (down n)",
        "let rec down n = if n <= 0 then [] else n :: down (n - 1)
         let rec sum l = match l with [] -> 0 | x :: r -> x + sum r
         let main n = assert (sum (down n) <> 3)",
        "let rec insert (x : int) l = match l with
           | [] -> [x] | y :: r -> if x >= y then x :: l else y :: insert x r
         let rec sorted (l : int list) = match l with
           | x :: (y :: _ as r) -> x <= y && sorted r | _ -> true
         let main x l = if sorted l then assert (sorted (insert x l))",
    ]);
}

#[test]
fn a_fold_sees_the_lists_that_are_built_inside_a_node() {
    let folds = "
        let rec length l = match l with [] -> 0 | _ :: r -> 1 + length r
        let rec total rows = match rows with [] -> 0 | row :: r -> length row + total r
        let rec some rows = match rows with
          | [] -> 0 | None :: r -> some r | Some row :: r -> length row + some r
        let rec build row n = if n <= 0 then [] else row n :: build row (n - 1)";
    for sum in ["total (build (fun x -> [x]) n)", "some (build (fun x -> Some [x]) n)"] {
        assert_no_model(&asserts(&format!("{folds} let main n = assert ({sum} = 0)")));
    }
}

#[test]
fn a_fold_is_another_measure_for_each_value_of_its_other_arguments() {
    let prelude = "
        let rec count (k : int) = function [] -> 0 | x :: r -> count k r + if x = k then 1 else 0
        let rec from k = function [] -> k | _ :: r -> from (k + 1) r
        let rec copies x n = if n <= 0 then [] else x :: copies x (n - 1)
        let rec fill a n = if n <= 0 then a else fill (fun i -> if i = n then 1 else a i) (n - 1)";
    for main in [
        "let main j k n = let l = copies j n in assert (count j l = count k l)",
        "let main k n = assert (count (any_int ()) (copies k n) = count k (copies k n))",
        "let main k n = assert (from k (copies 0 n) <> k + 2)",
        "let main j k n = let a = fill (fun _ -> 0) n in assert (a j = a k)",
    ] {
        assert_no_model(&asserts(&format!("{prelude} {main}")));
    }
}

#[test]
fn a_fold_is_defined_at_a_node_whose_fields_are_constants() {
    assert_each_can_crash(&["
        let rec f o = function
          | [] -> 0
          | x :: r -> (match if x > 0 then o else None with
              | None -> 1 + f o r
              | Some j -> f (Some (j + 1)) r)
        let rec copy = function [] -> [] | x :: r -> x :: copy r
        let main l = assert (f None (1 :: copy l) = f None l)"]);
}

#[test]
fn a_fold_that_uses_its_child_twice_gives_small_atoms() {
    let list = format!("{:?}", Vec::from_iter(1..=40)).replace(',', ";");
    let task = asserts(&format!(
        "let rec top d = function [] -> d | x :: r -> max x (top d r)
         let main k = assert (top k (List.map abs {list}) > 5)"
    ));
    for (name, precision) in PRECISIONS {
        let system = encoding(&task, precision).unwrap().system;
        let mut atoms = system.clauses.iter().flat_map(|clause| clause.atoms());
        assert!(atoms.all(|atom| atom.arguments.iter().all(Term::is_small)), "{name}");
    }
}

#[test]
fn a_fold_is_named_by_the_values_of_its_other_arguments() {
    let task = asserts(
        r#"let rec mem (key : string * int option) = function
             | [] -> false
             | x :: r -> x = key || mem key r
           let main k l = assert (mem ("b", Some k) (List.rev l) = mem ("b", Some k) l)"#,
    );
    let folds = Precision { measures: Measures::Folds, ..precision(0) };
    let system = encoding(&task, folds).unwrap().system;
    let names = system.predicates.iter().flat_map(|it| &it.parameters).map(|it| &*it.name);
    let names = Vec::from_iter(names);
    assert!(names.contains(&r#"result.mem ("b", Some(k))"#), "{names:?}");
}

#[test]
fn two_calls_in_lockstep_need_not_keep_in_step() {
    for test in ["a = b || fib a <> fib b", "fib a <> 1 || fib b <> 3", "fib a <> 3 || fib b <> 1"]
    {
        let task = asserts(&format!(
            "let rec fib n = if n < 2 then 1 else fib (n - 1) + fib (n - 2)
             let main a b = assert ({test})"
        ));
        let paired = in_lockstep(&encoding(&task, precision(0)).unwrap().system).unwrap();
        assert_eq!(z3_says(&paired.script(&[])), "unsat", "{test}");
    }
}

#[test]
fn a_list_of_trees_may_have_more_leaves_than_inner_nodes() {
    assert_each_can_crash(&["
        type t = Leaf of int | Three of t * t * t | Many of t list
        let rec positive t = match t with
          | Leaf x -> if x > 0 then 1 else 0
          | Three (a, b, c) -> positive a + positive b + positive c
          | Many l -> all l
        and all l = match l with [] -> 0 | t :: r -> positive t + all r
        let rec build n = if n <= 0 then [] else Three (Leaf 1, Leaf 1, Leaf 1) :: build (n - 1)
        let main n = assert (all (build n) <= 0)"]);
}

/// Z3 would read a bool as a number there, but SMT-LIB does not allow it.
#[test]
fn no_measure_puts_bools_in_order() {
    let orders_bools = |term: &Term| match term {
        Term::Apply(Operator::Less | Operator::LessEqual, sides) => sides[0].sort() == Sort::Bool,
        _ => false,
    };
    for test in ["(if a then 1 else 0) < limit", "a <= b"] {
        let task = asserts(&format!(
            "let rec check limit l = match l with
               | a :: (b :: _ as r) -> assert ({test}); check limit r | _ -> ()
             let rec length l = match l with [] -> 0 | _ :: r -> 1 + length r
             let main n (l : bool list) = if length l > 2 then check (n + 1) l"
        ));
        for precision in precisions() {
            let clauses = encoding(&task, precision).unwrap().system.clauses;
            let mut terms = clauses.iter().flat_map(|clause| clause.terms());
            assert!(!terms.any(|term| term.contains(orders_bools)), "{precision:?} {test}");
        }
    }
}

#[test]
fn closures_that_grow_keep_their_effects() {
    assert_each_can_crash(&[
        "let rec sum n k = if n <= 0 then k 0 else sum (n - 1) (fun r -> k (r + n))
         let main n = sum n (fun r -> assert (r <> 3))",
        "exception Stop of int
         let rec wrap n f = if n <= 0 then f else wrap (n - 1) (fun x -> f (x + 1))
         let main n = try wrap n (fun x -> raise (Stop x)) 0 with Stop x -> assert (x <> 2)",
        "let rec adders n = if n <= 0 then [] else (fun x -> x + n) :: adders (n - 1)
         let main n = assert (List.fold_left (fun x f -> f x) 0 (adders n) <> 3)",
        "type stream = Next of int * (unit -> stream)
         let rec from n = Next (n, fun () -> from (n + 1))
         let rec nth (Next (x, rest)) n = if n <= 0 then x else nth (rest ()) (n - 1)
         let main n = assert (nth (from 0) n <> 2)",
    ]);
}

#[test]
fn every_reward_is_counted() {
    let max_reward = |program: &str| Task::from_source(program).query(Query::MaxReward);
    let nested = "let rec go n = if n > 0 then (reward 0.5; go (n - 1); reward 0.25) let main = go";
    assert_no_model(&max_reward(nested).assume("n <= 2").at_most("1.49"));
    let delayed = "
        let rec go n k = if n <= 0 then k () else go (n - 1) (fun () -> reward 1.; k ())
        let main n = reward 1.; go n (fun () -> emit \"a\"; assume false)";
    assert_no_model(&max_reward(delayed).ltlf("F a").prefix(true).at_most("2.9"));
    assert_no_model(&max_reward("let main n = assume (n > 0)").at_most("n"));
}

#[test]
fn clauses_that_admit_more_inputs_than_there_are_count_as_inexact() {
    let is_exact = |program| encoding(&asserts(program), precision(0)).unwrap().exact;
    assert!(is_exact("let main n = assert (n >= 0)"));
    assert!(!is_exact(r#"let main s = assert (s >= "")"#));
    assert!(!is_exact("type e = | let main (x : e option) = assert (Option.is_none x)"));
}

#[test]
fn elements_of_a_type_that_doubles_at_each_level_are_never_laid_out() {
    let level = |n: usize| format!("type r{0} = {{a{0} : r{n}; b{0} : r{n}}} ", n + 1);
    let types: String = (0..40).map(level).collect();
    let task = asserts(&format!(
        "type r0 = int {types}
         let rec length (l : r40 list) = match l with [] -> 0 | _ :: r -> 1 + length r
         let rec wait n (l : r40 list) = if n > 0 then wait (n - 1) l else l
         let main n l = assert (if n > 0 then length (wait n l) >= 0 else n <= 0)"
    ));
    for precision in precisions() {
        assert_eq!(
            encoding(&task, precision).err(),
            Some(GaveUp::Unable(super::TOO_LARGE.to_owned()))
        );
    }
}

#[test]
fn remainders_lose_no_run_on_either_side_of_zero() {
    let walk =
        "let rec go i n = assert (i mod 3 <> -2 || i mod 2 <> 0); if i > n then go (i - 1) n";
    assert_each_can_crash(&[
        &format!("{walk} let main n = go 1 n"),
        &format!("{walk} let main i = if i < 0 then go (2 * i) (2 * i)"),
        "let rec last n = if n > 9 then last (n - 2) else n let main n = assert (last n mod 4 < 3)",
    ]);
}
