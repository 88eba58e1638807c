//! However far a graph has grown, and whichever way it is built and solved, its bounds hold.
//!
//! A whole run ends with exact numbers where it can, which would hide a fault at the frontier or in
//! rounding. Here every bound on the way counts.

use super::graph::{Graph, Style};
use super::solve::sums::Effort;
use super::solve::valuation::Snapshot;
use crate::base::budget::ample_budget;
use crate::base::number::{Bounds, Extended, parse_number};
use crate::base::query::Query;
use crate::base::value::Value;
use crate::pipeline::prepare::for_test;
use crate::product::Product;
use crate::task::Task;

const STYLES: [Style; 4] = [Style::Fast, Style::Whole, Style::WithChoices, Style::WithCalls];
const EFFORTS: [Effort; 2] = [Effort::Floats, Effort::Rationals { bits: 64, work: 2_000_000 }];

/// The greatest lower and the least upper bound on the way to so much work, even if they cross.
pub(crate) fn best_on_the_way(product: &Product, inputs: &[Value], work: u64) -> Bounds {
    let mut best = Bounds { lower: Extended::ZERO, upper: Extended::Infinite };
    let budget = ample_budget();
    for style in STYLES {
        let mut graph = Graph::new(product, style);
        let root = graph.add_root(product.program.start, inputs, 0.0).unwrap();
        let mut is_open = true;
        while is_open && graph.work() < work {
            is_open = graph.explore(graph.work() * 3 / 2 + 1, &budget).unwrap();
            let snapshot = Snapshot::new(&mut graph, [root]);
            for effort in EFFORTS {
                if let Some(valuation) = snapshot.solve(effort, &budget).unwrap() {
                    valuation.narrow(root, &mut best);
                }
            }
        }
    }
    best
}

/// Every bound on the way holds the value, and the best are within a millionth of it.
#[track_caller]
fn assert_closes_in_on(value: &str, query: Query, program: &str) {
    let product = for_test(&Task::from_source(program).query(query)).question.product;
    let best = best_on_the_way(&product, &[], 40_000);
    let value = Extended::Finite(parse_number(value).unwrap());
    let Bounds { lower, upper } = &best;
    assert!(*lower <= value && value <= *upper, "{value} is not in [{lower}, {upper}]");
    assert!(best.meet(&parse_number("1e-6").unwrap()), "[{lower}, {upper}] is wide");
}

/// One rounding in the wrong direction shows only where no other makes up for it.
#[test]
fn each_single_operation_is_rounded_outward() {
    let cases = [
        ("1/3", "assume (flip (1. /. 3.))"),
        ("1e-40", "assume (flip 1e-40)"),
        ("1/2", "let rec go () = if flip 0.999 then go () else assume (flip 0.5) in go ()"),
        ("1/3", "let rec go () = if flip 0.75 then assume (flip (1. /. 3.)) else go () in go ()"),
        // Each of these numbers is a float, but their sums, products and quotients are not.
        ("2/3", "let rec go () = if flip 0.5 then (assume (flip 0.5); go ()) in go ()"),
        (
            "288230375077969921/288230376151711744",
            "for _i = 1 to 2 do assume (flip (536870911. /. 536870912.)) done",
        ),
        (
            "1152921504606846977/2305843009213693952",
            "if flip 0.5 then assume (flip (1. /. 1152921504606846976.))",
        ),
    ];
    for (value, body) in cases {
        assert_closes_in_on(value, Query::Probability, &format!("let main () = {body}"));
    }
    assert_closes_in_on("1/10", Query::Reward, "let main () = reward 0.1");
}

#[test]
fn numbers_too_long_to_stay_exact_are_rounded_outward() {
    let program = "let rec main () = if flip 0.5 then (assume (flip (1. -. 1e-1300)); main ())";
    let value = format!("1{zeros}/1{}1", "0".repeat(1299), zeros = "0".repeat(1300));
    assert_closes_in_on(&value, Query::Probability, program);
}

#[test]
fn large_and_non_linear_components_are_enclosed() {
    let walk = "
        let rec walk x = if x = 0 then assume false else if x < 60 then walk (if flip 0.5 then x + 1 else x - 1)
        let main () = walk 20";
    assert_closes_in_on("1/3", Query::Probability, walk);
    let branching = "let rec main () = reward 1.; if flip 0.6 then (main (); main ())";
    assert_closes_in_on("2/3", Query::Probability, branching);
    assert_closes_in_on("10/3", Query::Reward, branching);
}

#[test]
fn the_results_of_a_call_at_a_double_root_share_what_there_is() {
    // The sum of the two results is a double root, and their difference a simple one.
    let program = "
        let rec coin () = if flip 0.5 then (let first = coin () in ignore (coin ()); first) else flip (1. /. 3.)
        let main () = assume (coin ())";
    assert_closes_in_on("1/3", Query::Probability, program);
}

/// Every bound on the way holds a value with these first digits, and the best are close to it.
#[track_caller]
fn assert_closes_in_on_digits(digits: &str, query: Query, program: &str) {
    let product = for_test(&Task::from_source(program).query(query)).question.product;
    let best = best_on_the_way(&product, &[], 40_000);
    let least = parse_number(digits).unwrap();
    let most = &least + parse_number("1e-40").unwrap();
    let Bounds { lower, upper } = &best;
    assert!(lower < upper, "{lower} is not exact");
    assert!(*lower <= Extended::Finite(most) && Extended::Finite(least) <= *upper, "{best:?}");
    assert!(best.meet(&parse_number("1e-9").unwrap()), "[{lower}, {upper}] is wide");
}

#[test]
fn enclosures_give_each_bound_its_own_end() {
    let repeat =
        "let rec main () = reward 1.; if flip (exp (-1.)) then (assume (flip 0.5); main ())";
    assert_closes_in_on_digits(
        "0.7746003264394359210338088307111376614391",
        Query::Probability,
        repeat,
    );
    assert_closes_in_on_digits("0.9491949871587911504967165781463913637908", Query::Reward, repeat);
    let branching = "let rec main () = if flip (sqrt 0.5) then (main (); main ())";
    assert_closes_in_on_digits(
        "0.4142135623730950488016887242096980785696",
        Query::Probability,
        branching,
    );
    let either = "let main () = reward (if choose () then sqrt 2. else log 4.)";
    assert_closes_in_on_digits(
        "1.4142135623730950488016887242096980785696",
        Query::MaxReward,
        either,
    );
}

/// The enclosure of this probability is so wide that an end on the wrong side would show.
#[test]
fn a_wide_enclosure_is_not_narrowed() {
    let wide = "(0.5 +. sin 1e200 /. 4.)";
    for (query, body) in [
        (Query::Probability, format!("assume (flip {wide})")),
        (Query::Probability, format!("assume (not (flip {wide}))")),
        (Query::Reward, format!("reward {wide}")),
        (Query::MaxReward, format!("reward {wide}")),
    ] {
        let task = Task::from_source(format!("let main () = {body}")).query(query);
        let best = best_on_the_way(&for_test(&task).question.product, &[], 40_000);
        assert_eq!([best.lower, best.upper].map(|end| end.to_string()), ["1/4", "3/4"], "{body}");
    }
}

#[test]
fn a_probability_is_exactly_one_only_if_nothing_is_lost() {
    // Each result of `tree` has an irrational probability.
    let tree = |split: &str, leaf: &str| {
        let program = format!(
            "let rec spin () = if flip 0.5 then spin () else spin ()
             let rec tree () = if flip {split} then (if tree () then not (tree ()) else tree ()) else ({leaf}; flip 0.3)
             let main () = assume (flip (if tree () then 1. else 1. -. 0.))"
        );
        let product = for_test(&Task::from_source(program)).question.product;
        best_on_the_way(&product, &[], 40_000).lower
    };
    assert_eq!(tree("0.4", "()"), Extended::ONE);
    let losses = [
        ("0.4", "assume (flip (1. -. 1e-60))"),
        ("0.4", "assert (flip (1. -. 1e-60))"),
        ("0.4", "if flip 1e-60 then spin ()"),
        ("(0.5 +. 1e-60)", "()"),
        ("0.6", "()"),
    ];
    for (split, leaf) in losses {
        assert!(tree(split, leaf) < Extended::ONE, "{split}, {leaf}");
    }
}

#[test]
fn what_is_not_explored_may_be_worth_anything() {
    let tries = "let rec tries n = if flip 0.5 then tries (n + 1) else n\n";
    let cases = [
        ("2/3", Query::Probability, "let main () = assume (tries 0 mod 2 = 0)"),
        ("2", Query::Reward, "let main () = reward 3.; assume (tries 0 mod 2 = 0)"),
    ];
    for (value, query, main) in cases {
        assert_closes_in_on(value, query, &format!("{tries}{main}"));
    }
    // The only reward comes last: in the call that is cut off, after it, and after its caller.
    let count = |last| {
        format!(
            "let rec count n = if n < 40 then count (if flip 0.5 then n + 1 else n + 2) else {last}\n"
        )
    };
    let outer = "let rec outer n = if n > 0 then (outer (n - 1); count 0)\n";
    for program in [
        count("reward 7.") + "let main () = count 0",
        count("()") + "let main () = count 0; reward 7.",
        count("()") + outer + "let main () = outer 2; reward 7.",
    ] {
        assert_closes_in_on("7", Query::Reward, &program);
        assert_closes_in_on("7", Query::MaxReward, &program);
        assert_closes_in_on("1", Query::Exists, &program);
    }
}

#[test]
fn results_that_a_caller_has_not_seen_yet_are_frontier() {
    let program = "
        let rec draw () = if flip 0.5 then draw () else uniform_int 1 150
        let main () = assume (draw () > 100)";
    assert_closes_in_on("1/3", Query::Probability, program);
}

/// Time and memory are looked at between steps only.
#[test]
fn many_results_times_many_outcomes_are_not_one_step() {
    let digits = "let rec digits k = if k = 0 then 0 else let rest = digits (k - 1) in 256 * rest + uniform_int 0 255";
    for body in ["digits 3", "let rest = digits 2 in rest + uniform_int 0 255"] {
        let program = format!("{digits}\nlet main () = assume (({body}) mod 3 = 0)");
        let product = for_test(&Task::from_source(program)).question.product;
        let mut graph = Graph::new(&product, Style::Fast);
        graph.add_root(product.program.start, &[], 0.0);
        graph.explore(10_000, &ample_budget()).unwrap();
        assert!(graph.work() < 20_000_000, "{body}: {}", graph.work());
    }
}
