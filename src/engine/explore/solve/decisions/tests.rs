//! However far a graph has grown, and however far it is unfolded, its bounds hold under a scheduler.

use crate::base::budget::ample_budget;
use crate::base::number::{Bounds, Extended, parse_number};
use crate::base::objective::Scheduler::{self, Max, Min};
use crate::base::query::Query::{self, Probability, Reward};
use crate::engine::explore::graph::continuation::Unfolding;
use crate::engine::explore::graph::{Graph, Style};
use crate::engine::explore::solve::sums::Effort;
use crate::engine::explore::solve::valuation::Snapshot;
use crate::pipeline::prepare::for_test;
use crate::task::Task;

const STYLES: [Style; 4] = [Style::Fast, Style::WithChoices, Style::WithCalls, Style::Flat];
const EFFORTS: [Effort; 2] = [Effort::Floats, Effort::Rationals { bits: 64, work: 500_000 }];
const UNFOLDINGS: [(u32, f64); 4] = [(0, 0.0), (1, 3.0), (2, 0.0), (30, 40.0)];
const WORK: u64 = 8_000;

/// Every bound on the way holds the value, and the best are within a millionth of it. A probability
/// is that of the event `a`.
#[track_caller]
fn assert_closes_in_on(value: &str, scheduler: Scheduler, query: Query, program: &str) {
    let task = Task::from_source(program).query(query).scheduler(scheduler);
    let product =
        for_test(&if query == Probability { task.ltlf("F a") } else { task }).question.product;
    let (mut best, budget) =
        (Bounds { lower: Extended::ZERO, upper: Extended::Infinite }, ample_budget());
    for (style, (depth, cap)) in itertools::iproduct!(STYLES, UNFOLDINGS) {
        let mut graph = Graph::unfolded(&product, style, Unfolding { depth, cap });
        let root = graph.add_root(product.program.start, &[], 0.0).unwrap();
        let mut is_open = true;
        while is_open && graph.work() < WORK {
            is_open = graph.explore(graph.work() * 2 + 1, &budget).unwrap();
            let snapshot = Snapshot::new(&mut graph, [root]);
            for effort in EFFORTS {
                if let Some(valuation) = snapshot.solve(effort, &budget).unwrap() {
                    valuation.narrow(root, &mut best);
                }
            }
        }
    }
    let value = parse_number(value).map_or(Extended::Infinite, Extended::Finite);
    let Bounds { lower, upper } = &best;
    assert!(*lower <= value && value <= *upper, "{value} is not in [{lower}, {upper}]");
    assert!(best.meet(&parse_number("1e-6").unwrap()), "[{lower}, {upper}] is wide");
}

#[test]
fn a_fixed_point_that_stalls_is_not_the_value() {
    let program = r#"let rec main () = if choose () then main () else if flip 0.5 then emit "a""#;
    assert_closes_in_on("1/2", Max, Probability, program);
    assert_closes_in_on("0", Min, Probability, program);
}

#[test]
fn a_choice_sees_the_draws_before_it_and_none_after() {
    let before = r#"let main () = let c = choose () in if c = flip 0.5 then emit "a""#;
    let after = r#"let main () = let x = flip 0.5 in if x = choose () then emit "a""#;
    assert_closes_in_on("1/2", Max, Probability, before);
    assert_closes_in_on("1/2", Min, Probability, before);
    assert_closes_in_on("1", Max, Probability, after);
    assert_closes_in_on("0", Min, Probability, after);
}

/// `g` is recursive, so that it is a call however small it is.
const ASK: &str = "let rec g n = if n = 0 then choose () else not (g (n - 1))";

#[test]
fn two_calls_of_one_function_may_choose_differently() {
    let program = format!(r#"{ASK} let main () = if g 2 && not (g 2) then emit "a""#);
    assert_closes_in_on("1", Max, Probability, &program);
}

#[test]
fn the_exits_of_a_call_cannot_all_be_made_certain() {
    let program = format!(
        r#"{ASK} let h () = if flip 0.5 then emit "a" let main () = if g 2 then h () else (h (); reward 1.)"#
    );
    assert_closes_in_on("1/2", Max, Probability, &program);
    assert_closes_in_on("1/2", Min, Probability, &program);
}

#[test]
fn the_best_choice_depends_on_the_reward_so_far() {
    let gamble = "if choose () then (reward 4.; assume (flip 0.5))";
    let program = format!("let main () = if flip 0.5 then reward 10.; {gamble}");
    assert_closes_in_on("6", Max, Reward, &program);
    assert_closes_in_on("7/2", Min, Reward, &program);
    let earned_in_a_call = format!(
        "let rec win n = if n > 0 then (win (n - 1); if flip 0.5 then reward 5.) let main () = win 2; {gamble}"
    );
    assert_closes_in_on("11/2", Max, Reward, &earned_in_a_call);
}

#[test]
fn the_frontier_pays_the_reward_so_far() {
    let program = "
        let rec idle n = if flip 0.1 then idle (n + 1) else assume (n >= 0)
        let main () = reward 10.; if choose () then assume (flip 0.5); idle 0";
    assert_closes_in_on("10", Max, Reward, program);
    assert_closes_in_on("5", Min, Reward, program);
    let in_a_call = program.replace("idle 0", "idle 0; assume (flip 0.5)");
    assert_closes_in_on("5", Max, Reward, &in_a_call);
}

#[test]
fn a_caller_that_waits_in_the_configuration_may_earn_after_the_frontier() {
    let program = "
        let rec wait n = if flip 0.5 || choose () then n else if n < 12 then wait (n + 1) else n
        let main () = reward (float (wait 0))";
    assert_closes_in_on("4095/4096", Max, Reward, program);
}

#[test]
fn a_loop_that_earns_is_infinite_only_if_the_run_can_count_after_it() {
    let overtime = "let rec main () = if choose () then (reward 1.; main ()) else reward 5.";
    assert_closes_in_on("inf", Max, Reward, overtime);
    assert_closes_in_on("0", Min, Reward, overtime);
    let trapped = "let rec spin () = reward 1.; spin () let main () = if choose () then spin () else reward 5.";
    assert_closes_in_on("5", Max, Reward, trapped);
    // Each round keeps the run with probability 1/2, so one or two rounds are best.
    let leaking = "let rec main () = if choose () then (reward 1.; assume (flip 0.5); main ())";
    assert_closes_in_on("1/2", Max, Reward, leaking);
}

#[test]
fn a_loop_through_a_call_earns_for_ever_only_if_that_surely_returns() {
    let program = |test| {
        format!(
            "let rec retry () = if flip 0.5 then retry () else assume ({test})
             let rec main () = if choose () then (retry (); reward 1.; main ())"
        )
    };
    assert_closes_in_on("inf", Max, Reward, &program("true"));
    assert_closes_in_on("1/2", Max, Reward, &program("flip 0.5"));
}

#[test]
fn recursion_with_one_exit_needs_no_unfolding() {
    let program = "
        let rec job () = reward 1.; if flip (if choose () then 0.25 else 0.4) then (job (); job ())
        let main () = job ()";
    assert_closes_in_on("5", Max, Reward, program);
    assert_closes_in_on("2", Min, Reward, program);
}

#[test]
fn a_waiting_caller_gets_its_cells_back() {
    let program = r#"
        let rec fill cells = match cells with
          | [] -> ()
          | cell :: rest -> fill rest; cell := (if choose () then !cell + Random.int 2 else !cell * 2)
        let main () =
          let cells = List.init 2 ref in
          fill (cells @ cells);
          if List.fold_left (fun sum cell -> sum + !cell) 0 cells = 6 then emit "a""#;
    assert_closes_in_on("1/2", Max, Probability, program);
}
