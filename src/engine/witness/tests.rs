//! The search alone, on programs with known answers.

use super::search;
use crate::Task;
use crate::base::budget::ample_budget;
use crate::base::fuzz::for_seeds;
use crate::base::number::{Bounds, Extended};
use crate::base::query::Query;
use crate::base::thread::on_deep_stack;
use crate::base::value::Value;
use crate::engine::board::{Board, Side};
use crate::pipeline::prepare::{board_for_test, for_test};

/// The board after the search.
fn searched(task: &Task) -> Board {
    let (question, board) = board_for_test(task);
    on_deep_stack(|| search(&question, &board, &ample_budget())).unwrap();
    board
}

fn asserts(program: &str) -> Task {
    Task::from_source(program).query(Query::Asserts)
}

fn max_reward(program: &str) -> Task {
    Task::from_source(program).query(Query::MaxReward)
}

#[track_caller]
fn assert_exactly(task: &Task, value: &str) {
    let Bounds { lower, upper } = searched(task).bounds();
    assert_eq!((lower.to_string(), upper.to_string()), (value.to_owned(), value.to_owned()));
}

#[track_caller]
fn assert_refuted(task: &Task) {
    let board = searched(task);
    assert!(board.is_settled() && !board.is_proved(Side::AtMost), "{:?}", board.bounds());
}

fn benchmark(name: &str) -> Task {
    Task::from_file(format!("{}/benchmarks/{name}.task.yaml", env!("CARGO_MANIFEST_DIR")))
}

#[test]
fn the_benchmarks_that_need_rare_runs_get_them() {
    for name in
        ["iterator_stamp_wraps", "lazy_log_empty_entry", "refcount_saturates", "socket_ports_last"]
    {
        assert_exactly(&benchmark(&format!("exists/{name}")), "1");
    }
    for name in ["mean_positive_zero", "sliding_window_wide", "top_up_fee_escapes"] {
        assert_refuted(&benchmark(&format!("asserts/{name}")));
    }
    for name in ["middleware_cost", "queue_peek_forgets"] {
        assert_refuted(&benchmark(&format!("max-reward/{name}")));
    }
    assert_exactly(&benchmark("max-reward/sort_twice_cost"), "9");
}

#[test]
fn long_runs_are_found() {
    for program in [
        "let main n = for i = 0 to n do assert (i <> 5000) done",
        "let rec sum n = if n = 0 then 0 else n + sum (n - 1) let main n = assert (sum n <> 20100)",
        "let main low high = let c = ref 0 in for _ = low to high do incr c done; assert (!c < 1000)",
        "let main (l : int list) = assert (List.length (List.filter (fun x -> x > 3) l) < 60)",
        "let rec go total n = assert (n < 300 || total <> 7);
           let x = any_int () in if x > total then go x (n + 1)
         let main () = go (any_int ()) 0",
        "let rec bits () = if choose () then let b = choose () in b :: bits () else []
         let main () = let l = bits () in assert (List.length l < 60 || List.mem false l)",
        "let rec play log height peak =
           assert (peak < 30 || height > 0 || List.length log < 60);
           if choose () then play (1 :: log) (height + 1) (max peak (height + 1))
           else play (0 :: log) (height - 1) peak
         let main () = play [] 0 0",
    ] {
        assert_refuted(&asserts(program));
    }
}

#[test]
fn rare_numbers_are_found() {
    for program in [
        "let main x y = assert (x * y <> 1000003 * 7 || x < 2 || y < 2)",
        "let main x = assert (x / 1000 <> -777 || x mod 1000 <> -5)",
        "let main x = assert (int_of_float (x *. 3.) <> -41)",
        "let main x = assert (x *. 3. <> 1.)",
        "let main n = if n > 0 then assert (uniform_int n (3 * n) <> 123456789)",
        "let main p = if p >= 0. && p <= 1. && flip p && not (flip p) then assert (p < 0.999)",
        "type t = Leaf | Node of t * (int * bool) * t
         let main t (s : string) = match t with
           | Node (Node (_, (a, true), _), (b, _), _) when s = \"go\" -> assert (a + b <> 99991)
           | _ -> ()",
    ] {
        assert_refuted(&asserts(program));
    }
}

#[test]
fn a_search_that_ends_proves_the_bound() {
    assert_exactly(
        &asserts("let main n = if n = -7 then assert (n / 2 = -3 && n mod 2 = -1)"),
        "0",
    );
    assert_exactly(&asserts("let rec go b = assert (b < 2); go (1 - b) let main () = go 0"), "0");
    let capped =
        "let main x y = assume (0 <= x && x < y && x + 2 * y < 1000); reward (float (x + y))";
    assert_exactly(&max_reward(capped), "665");
    assert_exactly(&max_reward("let main () = reward (float (abs (any_int ())))"), "inf");
    assert!(searched(&max_reward("let main x = if x < 2.5 then reward x")).is_settled());
}

#[test]
fn a_constructor_that_has_no_value_earns_nothing() {
    for empty in ["type empty = |", "type empty = Next of empty"] {
        let program = format!(
            "{empty} type t = Plain | Never of empty * int
             let main t = match t with Plain -> reward 1. | Never (_, n) -> reward (float (abs n))"
        );
        assert_exactly(&max_reward(&program), "1");
    }
}

#[test]
fn nothing_is_proved_from_paths_that_were_not_followed() {
    let between_strings = "let main s = assert (s <= \"m\" || s >= \"n\")";
    let irrational = "let main x = assert (x *. x <> 2.)";
    let too_long =
        "let main () = let x = ref 2 in for _ = 1 to 15 do x := !x * !x done; assert (!x = 0)";
    for program in [between_strings, irrational, too_long] {
        assert_eq!(searched(&asserts(program)).bounds().upper, Extended::ONE, "{program}");
    }
}

#[test]
fn claims_are_judged_at_each_input() {
    let task = |claim: &str| {
        max_reward("let main n = if n > 5 then reward (float (n * 3))").at_most(claim)
    };
    assert!(searched(&task("3*abs(n)")).is_proved(Side::AtMost));
    assert!(searched(&task("3*n").assume("n >= 0")).is_proved(Side::AtMost));
    // It has no reward at -1, but the claim is negative there.
    assert_refuted(&task("3*n"));
    assert_refuted(&task("max(0, min(3*n, 1000000))"));
    assert_refuted(&task("1.2^n + 17").assume("n >= 0"));
}

/// A random integer expression over `x` and `y`.
fn expression(random: &mut fastrand::Rng, depth: usize) -> String {
    if depth == 0 {
        let number = format!("({})", random.i32(-4..=4));
        return random.choice(["x", "y", "x", "y", &number]).unwrap().to_owned();
    }
    let [a, b, c] = [(); 3].map(|()| {
        let depth = random.usize(..depth);
        expression(random, depth)
    });
    let comparison = random.choice(["<", "<=", "=", "<>"]).unwrap();
    match random.usize(..9) {
        0..=3 => {
            format!("({a} {} {b})", random.choice(["+", "-", "+", "-", "*", "/", "mod"]).unwrap())
        }
        4 => format!("({} * {a})", random.i32(2..4)),
        5 => format!("(int_of_float (float {a} /. 1.5))"),
        6 => format!("(count {a} {b})"),
        _ => format!("(if {a} {comparison} {b} then {c} else {a})"),
    }
}

#[test]
fn the_proved_maximum_is_that_of_running_every_input() {
    for_seeds(60, |random| {
        let [guard, amount] = [3, 4].map(|depth| expression(random, depth));
        let program = format!(
            "let rec count a b = if a >= b || a < b - 4 then 0 else (reward 0.5; 1 + count (a + 1) b)
             let main (x : int) (y : int) = if {guard} <> 1 then reward (float ({amount} + 9))"
        );
        let task = max_reward(&program).assume("abs(x) <= 4 && y >= -3 && y <= 5");
        let replayer = for_test(&task).replayer;
        let inputs = (-4..=4)
            .flat_map(|x| (-3..=5).map(move |y| [x, y].map(|it: i32| Value::Int(it.into()))));
        let values = on_deep_stack(|| {
            inputs.filter_map(|inputs| replayer.replay(&inputs, &[], &ample_budget()).value).max()
        });
        let best = Extended::Finite(values.unwrap_or_default());
        assert_eq!(searched(&task).bounds(), Bounds::exactly(best), "{program}");
    });
}
