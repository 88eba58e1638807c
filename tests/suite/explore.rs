//! The built-in engine on the programs that are known to mislead such engines.

use crate::common::{Benchmark, Output, check, check_for, is_precise, number, tracebound};

/// Runs `check` with this engine alone. The flags are separated by ` --`.
fn explore(program: &str, flags: &str) -> Output {
    with_flags(flags, |flags| check(program, flags))
}

/// The same, where it cannot finish.
fn explore_a_while(program: &str, flags: &str) -> Output {
    with_flags(flags, |flags| check_for(0.5, program, flags))
}

fn with_flags(flags: &str, run: impl FnOnce(&[&str]) -> Output) -> Output {
    let flags =
        flags.split("--").skip(1).map(|flag| format!("--{}", flag.trim().replacen(' ', "=", 1)));
    let flags: Vec<String> = flags.chain(["--engine=explore".to_owned()]).collect();
    run(&flags.iter().map(String::as_str).collect::<Vec<_>>())
}

#[track_caller]
fn assert_near(output: &Output, value: &str) {
    let (lower, upper) = output.assert_status(0).assert_contains(value).bounds();
    assert!(is_precise(&lower, &upper), "{output:#?}");
}

fn choices(output: &Output) -> String {
    output.json()["witness"]["choices"].to_string()
}

fn input(output: &Output, name: &str) -> String {
    output.json()["witness"]["inputs"][name].as_str().unwrap().to_owned()
}

#[test]
fn every_finite_task_gets_one_exact_value() {
    // A task without a `value` to expect has an irrational one.
    for task in Benchmark::of_kinds(&["finite"]).iter().filter(|task| !task.expects_interval()) {
        let output =
            tracebound(&["check", task.path.to_str().unwrap(), "--json", "--engine=explore"]);
        let (lower, upper) = output.bounds();
        assert_eq!(lower, upper, "{:?}", task.path);
    }
}

#[test]
fn infinite_spaces_whose_frontier_fades_are_solved() {
    for name in
        ["church_product", "cps_dice_sum", "geometric_counters", "lazy_stream", "queue_busy_period"]
    {
        let task = Benchmark::named(&format!("probability/{name}"));
        assert!(task.is_solved_with(&["--engine", "explore"]), "{name}");
    }
}

#[test]
fn a_fixed_point_that_is_not_the_least_is_not_the_value() {
    let program = "let rec main () = if flip 0.6 then (main (); main ())";
    explore(program, "").assert_exactly("2/3");
    explore(program, "--at-least 0.6666667").assert_verdict("fails");
}

#[test]
fn nested_double_roots_are_exact() {
    let program = "
        let rec a () = if flip 0.5 then (a (); a ())
        let rec b () = if flip 0.5 then (b (); b ()) else a ()
        let rec c () = if flip 0.5 then (c (); c ()) else b ()
        let rec main () = if flip 0.5 then (main (); main ()) else c ()";
    explore(program, "").assert_exactly("1");
}

#[test]
fn a_double_root_with_irrational_results_is_enclosed() {
    // The leaves are even with probability 1 - sqrt(1/2).
    let program = "let rec main () = if flip 0.5 then (main (); main ()) else emit \"a\"";
    let output = explore(program, "--regex (a a)* --precision 1e-12");
    let (lower, upper) = output.assert_status(0).bounds();
    assert!(number("0.29289321881") < lower && upper < number("0.29289321882"), "{output:#?}");
}

#[test]
fn a_double_root_with_many_results_is_enclosed() {
    // The mean of 1 - sqrt(1 - z) over the seventh roots of unity.
    let program = "let rec main () = if flip 0.5 then (main (); main ()) else emit \"a\"";
    let output = explore(program, "--regex (a{7})* --precision 1e-8");
    let (lower, upper) = output.assert_status(0).bounds();
    assert!(number("0.04095907") < lower && upper < number("0.04095909"), "{output:#?}");
}

#[test]
fn a_critical_recursion_is_infinite_only_if_it_earns() {
    let program = |inside| {
        format!(
            "let rec f () = if flip 0.5 then ({inside} f (); f ())\nlet main () = reward 2.; f ()"
        )
    };
    explore(&program("reward 1e-30;"), "--query reward").assert_exactly("inf");
    explore(&program(""), "--query reward").assert_exactly("2");
}

#[test]
fn a_recursion_just_short_of_critical_is_finite() {
    let program = "let rec main () = reward 1.; if flip 0.499999999 then (main (); main ())";
    explore(program, "--query reward").assert_exactly("500000000");
}

#[test]
fn an_irrational_value_gets_any_precision() {
    let program = "let rec main () = if flip 0.5 then (main (); main (); main ())";
    let digits = "0.61803398874989484820458683436563811772030917980576286213544862270526046281890";
    explore(program, &format!("--at-least {digits}2 --at-most {digits}3")).assert_verdict("holds");
    explore(program, &format!("--at-most {digits}2")).assert_verdict("fails");
}

#[test]
fn a_branch_that_never_returns_leaves_the_others_their_weight() {
    explore("let rec spin x = spin x\nlet main () = if flip 0.5 then ignore (spin 0)", "")
        .assert_exactly("1/2");
    let earning =
        "let rec spin () = reward 1.; spin ()\nlet main () = reward 3.; if flip 0.5 then spin ()";
    explore(earning, "--query reward").assert_exactly("3/2");
}

#[test]
fn an_endless_call_does_not_starve_the_other_branches() {
    for endless in ["climb (x + 1)", "1 + climb (x + 1)", "climb (x * x + 2)"] {
        let program = format!(
            "let rec climb x = if x < 0 then 0 else {endless}
             let rec tries n = if flip 0.5 then tries (n + 1) else n
             let main () = assume (if flip 0.9 then climb 0 = 0 else tries 0 < 50)"
        );
        explore(&program, "--at-least 0.09999999").assert_verdict("holds");
    }
}

#[test]
fn long_calls_without_effects_are_followed_to_their_end() {
    let program = "
        let rec sum n = if n = 0 then 0 else n + sum (n - 1)
        let rec count n total = if n = 0 then total else count (n - 1) (total + 2)
        let rec fib n = if n < 2 then n else fib (n - 1) + fib (n - 2)
        let main () =
          assume (sum 60000 = 1800030000 && count 200000 0 = 400000);
          assume (fib 100 = 354224848179261915075 && flip 0.25)";
    assert_near(&explore(program, ""), "1/4");
}

#[test]
fn a_caller_keeps_its_values_when_a_long_call_of_itself_is_given_up() {
    let program = "
        let rec sum n = if n = 0 then 0 else n + sum (n - 1)
        let rec later () = if choose () then later () else sum 150000
        let main () = assert (later () = 11250075000)";
    explore(program, "--query asserts").assert_verdict("holds");
}

#[test]
fn a_tiny_probability_keeps_its_precision() {
    let chain = "let main () = for _i = 1 to 400 do assume (flip 0.1) done";
    explore(chain, "").assert_exactly("1e-400");
    // With so many configurations, floats do the work.
    let wide = "
        let rec go i x = if i < 400 then (assume (flip 0.1); go (i + 1) ((x + uniform_int 0 3) mod 50))
                         else assume (x < 50)
        let main () = go 0 0";
    assert_near(&explore(wide, ""), "1e-400");
}

#[test]
fn a_loop_that_is_left_very_rarely_is_exact() {
    let program = "let rec main () = if flip 1e-9 then (if flip 0.75 then emit \"a\") else main ()";
    explore(program, "--ltlf F a").assert_exactly("3/4");
}

#[test]
fn a_tangled_loop_that_is_left_rarely_is_solved() {
    let program = "
        let rec stir x = if flip 1e-6 then assume (x >= 0 && flip 0.25) else stir ((2 * x + uniform_int 0 1) mod 20011)
        let main () = stir 0";
    assert_near(&explore(program, ""), "1/4");
}

#[test]
fn a_call_from_a_table_adds_up_its_runs() {
    let program = "
        let rec heads n =
          if n = 0 then 0 else if flip 0.5 then (reward 1.; emit \"h\"; 1 + heads (n - 1)) else 0 + heads (n - 1)
        let main () = assume (heads 10 = 5)";
    explore(program, "").assert_exactly("252/1024");
    explore(program, "--query reward").assert_exactly("1260/1024");
    explore(program, "--query reward --regex h h --prefix").assert_exactly("2026/1024");
}

#[test]
fn a_claim_at_the_value_of_a_large_system_holds() {
    let program = "
        let rec walk x = if x = 0 then assume false else if x < 30000 then walk (if flip 0.5 then x + 1 else x - 1)
        let main () = walk 10000";
    explore(program, "--at-least 1/3 --at-most 1/3").assert_verdict("holds");
}

#[test]
fn a_large_system_that_loses_no_run_is_left_with_probability_one() {
    let program = "
        let rec go x y =
          if 0 < x && x < 40 && 0 < y && y < 40 then
            if flip 0.3 then go (if flip 0.45 then x + 1 else x - 1) y else go x (if flip 0.5 then y + 1 else y - 1)
        let main () = go 20 20";
    explore(program, "--at-least 1").assert_verdict("holds");
}

#[test]
fn a_wide_uniform_choice_is_made_in_parts() {
    explore("let main () = assume (uniform_int 1 3000 mod 7 = 0)", "").assert_exactly("428/3000");
    let huge = "let main () = assume (uniform_int 1 1000000000000 <= 1000)";
    explore(huge, "--at-least 1e-9").assert_verdict("holds");
    explore_a_while(huge, "").assert_status(3).assert_contains("1e-9");
    let last = explore(
        "let main () = assert (uniform_int 1 1000000000000 < 1000000000000)",
        "--query asserts",
    );
    assert_eq!(choices(last.assert_verdict("fails")), "[1000000000000]");
}

#[test]
fn a_number_past_the_limit_is_frontier() {
    let program =
        "let rec square x = if x > 0 then square (x * x)\nlet main () = if flip 0.5 then square 2";
    let output = explore(program, "");
    assert_eq!(output.assert_status(3).bounds(), (number("1/2"), number("1")));
}

#[test]
fn the_bounds_so_far_are_published_before_memory_runs_out() {
    let program = "let rec walk x = if x > 0 then walk (if flip 0.6 then x + 1 else x - 1)\nlet main () = walk 3";
    let output = explore(program, "--memory 60");
    assert!(output.assert_status(3).assert_contains("8/27").bounds().0 > number("0.296"));
}

#[test]
fn an_infinite_reward_is_never_bounded() {
    let program = "let rec go x = if flip 0.5 then reward x else go (2. *. x)\nlet main () = go 1.";
    explore(program, "--query reward --at-most 10").assert_verdict("fails").assert_contains("inf");
}

#[test]
fn the_reward_is_bounded_where_the_frontier_cannot_earn() {
    let program = "
        let rec tries n = if flip 0.5 then tries (n + 1) else n
        let main () = reward 3.; assume (tries 0 mod 2 = 0)";
    assert_near(&explore(program, "--query reward"), "2");
    let later = "
        let rec tries n = if flip 0.5 then tries (n + 1) else n
        let main () = if tries 0 = 1000000 then reward 1e300000";
    explore_a_while(later, "--query reward").assert_status(3).assert_contains("inf");
}

#[test]
fn a_witness_has_the_fewest_choices() {
    let program = "
        let rec long n = n = 0 || (choose () && long (n - 1))
        let rec slow n = if n > 0 then slow (n - 1) else choose () && choose ()
        let main () = assume (if choose () then slow 30000 else long 12)";
    assert_eq!(choices(explore(program, "").assert_exactly("1")), "[1,1,1]");
}

#[test]
fn an_outcome_that_is_tried_twice_still_counts_as_a_choice() {
    // 1000 is tried early both as the end of the range and as a constant of the program.
    let program = "
        let last () = uniform_int 1 1000 = 1000
        let main () = assume (if choose () then last () && last () else choose ())";
    assert_eq!(choices(explore(program, "").assert_exactly("1")), "[0,1]");
}

#[test]
fn a_witness_lists_the_choices_that_do_not_matter() {
    let program = "let main () = ignore (flip 1.); ignore (uniform_int 4 9); ignore (any_int ()); assume (choose ())";
    assert_eq!(choices(explore(program, "").assert_exactly("1")), "[1,4,0,1]");
}

#[test]
fn deep_witnesses_and_large_integers_are_found() {
    let deep = "
        let rec grow path n = if n < 300 then grow (choose () :: path) (n + 1) else assert (List.mem true path = false)
        let main () = grow [] 0";
    explore(deep, "--query asserts").assert_verdict("fails");
    let output = explore("let main () = assume (any_int () - 1 = 123456789)", "");
    assert_eq!(choices(output.assert_exactly("1")), "[123456790]");
}

#[test]
fn a_cycle_gains_by_the_calls_made_beside_it() {
    let program = |pay| {
        format!(
            "let rec pay n = if n > 0 then (reward {pay}; pay (n - 1))\nlet rec main () = if choose () then (main (); pay 2)"
        )
    };
    explore(&program("0.5"), "--query max-reward").assert_exactly("inf");
    explore(&program("0."), "--query max-reward").assert_exactly("0");
    let doubling = "let rec main () = if choose () then (main (); main ()) else reward 1.";
    explore(doubling, "--query max-reward").assert_exactly("inf");
    // With no tail call, all of the gain comes by way of results.
    for (second, leaf) in [("pay 2", "()"), ("main ()", "reward 1.")] {
        let program = format!(
            "let rec pay n = if n > 0 then (reward 0.5; pay (n - 1))
             let rec main () = if choose () then (main (); {second}; assume (choose ())) else {leaf}"
        );
        explore(&program, "--query max-reward").assert_exactly("inf");
    }
}

#[test]
fn a_gaining_cycle_counts_only_if_a_run_can_end_after_it() {
    let program = "let rec spin () = reward 1.; spin ()\nlet main () = if choose () then spin () else reward 2.";
    assert_eq!(choices(explore(program, "--query max-reward").assert_exactly("2")), "[0]");
}

#[test]
fn a_claim_below_infinity_is_beaten_by_a_run() {
    let output = explore(
        "let main () = while choose () do reward 1. done",
        "--query max-reward --at-most 3",
    );
    assert_eq!(choices(output.assert_verdict("fails")), "[1,1,1,1,0]");
}

#[test]
fn finitely_many_inputs_are_all_tried() {
    let boxed = "let main n k = assume (uniform_int 0 n <= k)";
    let range = "--assume 1 <= k && k < n && n * n <= 100";
    explore(boxed, range).assert_exactly("10/11");
    explore(boxed, &format!("{range} --at-least (k + 1) / (n + 1) --at-most (k + 1) / (n + 1)"))
        .assert_verdict("holds");
    let typed = "
        type light = Red | Green of bool
        let main (a : light) (b : bool option) = assume (flip (if a = Green true && b = Some false then 0.75 else 0.5))";
    explore(typed, "").assert_exactly("3/4");
    let each = "let main n = assume (uniform_int 0 5 = n)";
    explore(each, "--query exists --assume 0 <= n && n <= 5 --at-least 1").assert_verdict("holds");
    let output = explore(each, "--query exists --assume 0 <= n && n <= 6 --at-least 1");
    assert_eq!(output.assert_verdict("fails").json()["fails_at"]["n"], "6");
}

#[test]
fn a_claim_that_has_no_value_at_one_input_is_not_proved() {
    let flags = "--assume 0 <= n && n <= 5 --at-most 1 / n + 1";
    let output = explore("let main (n : int) = assume (flip 0.5)", flags);
    assert!(output.assert_verdict("unknown").stdout.contains("divides by zero"), "{output:#?}");
}

#[test]
fn inputs_that_were_not_tried_prove_nothing() {
    let cases = [
        ("let main n = assert (n * 7919 <> 7919 * 1000003 + 7919 * 999983)", "--assume n >= 0"),
        ("let main (x : float) = assert (x *. 1000003. <> 999983.)", "--assume 0 <= x && x <= 1"),
        ("let main s = assert (s = \"\" || s >= \"a\")", ""),
    ];
    for (program, assume) in cases {
        let output = explore_a_while(program, &format!("--query asserts {assume}"));
        assert_ne!(output.json()["verdict"], "holds");
    }
}

#[test]
fn inputs_of_every_type_refute_claims() {
    let cases = [
        ("let main x = assert (x <> 65537)", "65537"),
        ("let main (x : float) = assert (3. *. x <> 2.)", "2. /. 3."),
        ("let main x = assert (x <> [1; -1; 0])", "[1; -1; 0]"),
        (
            "type p = { a : int; b : bool }\nlet main x = assert (x.a < 2 || not x.b)",
            "{ a = 2; b = true }",
        ),
    ];
    let bare = |text: &str| text.replace([' ', '(', ')'], "");
    for (program, value) in cases {
        assert_eq!(
            bare(&input(explore(program, "--query asserts").assert_verdict("fails"), "x")),
            bare(value)
        );
    }
    explore("let main x = assert (x = \"a\" || x = \"b\")", "--query asserts")
        .assert_verdict("fails");
}

#[test]
fn claims_that_fail_only_at_larger_inputs_are_refuted() {
    for name in [
        "probability/parity_block_false_bound",
        "reward/clean_upload",
        "reward/fold_resend",
        "max-reward/middleware_cost",
        "exists/refcount_saturates",
    ] {
        assert!(Benchmark::named(name).is_solved_with(&["--engine", "explore"]), "{name}");
    }
}

#[test]
fn the_scalable_tasks_are_solved_at_a_small_size() {
    let solve = |task: &str, input| {
        tracebound(&[
            "check",
            &format!("benchmarks/{task}.task.yaml"),
            "--json",
            "--engine=explore",
            "--input",
            input,
        ])
    };
    assert_near(&solve("scale/species", "n=3000"), "1/2");
    assert_near(&solve("scale/lead", "rounds=301"), "1/2");
    assert!(Benchmark::named("scale/heads").is_solved_with(&["--engine", "explore"]));
}
