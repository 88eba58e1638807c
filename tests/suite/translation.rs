//! Programs at the corners of the translation to the calculus, and of the product.

use crate::common::{Folder, check, tracebound};

/// No assertion fails, and the end is reached.
#[track_caller]
fn passes(program: &str) {
    check(program, &["--engine", "explore", "--query", "probability"]).assert_exactly("1");
}

#[test]
fn the_programs_that_check_the_interpreter_pass_through_the_product_too() {
    for program in ["src/interpreter/tests/language.ml", "src/interpreter/tests/library.ml"] {
        tracebound(&["check", program, "--json", "--engine", "explore"]).assert_exactly("1");
    }
}

#[test]
fn each_call_of_a_recursive_function_has_its_own_cell() {
    passes(
        "let rec size n =
           let total = ref 1 in
           List.iter (fun child -> let below = size child in total := !total + below) (List.init n Fun.id);
           !total
         let main () = assert (size 4 = 16)",
    );
}

#[test]
fn cells_can_be_passed_chosen_and_nested() {
    passes(
        "let swap a b = let old = !a in a := !b; b := old
         let first = ref 0 and second = ref 0
         let pointer = ref first
         let next = let count = ref 0 in fun () -> incr count; !count
         let main () =
           let x = ref 1 and y = ref 2 in
           swap x y;
           assert (!x = 2 && !y = 1);
           let either = if flip 0.5 then x else y in
           either := !either + 10;
           assert (!x + !y = 13 && x <> y);
           List.iter incr [x; y; x];
           assert (!x + !y = 16);
           pointer := second; !pointer := 7;
           assert (!first = 0 && !second = 7 && next () = 1 && next () = 2)",
    );
}

#[test]
fn a_cell_may_leave_the_branch_that_makes_it() {
    let program = r#"let label = if flip 0.5 then ref "a" else ref "b"
        let rec rounds n =
          let next =
            match n with
            | 0 -> fun () -> 0
            | _ -> try let count = ref n in fun () -> incr count; !count with Exit -> fun () -> 0
          in
          let first = next () in
          if n > 0 then (rounds (n - 1); assert (first = n + 1 && next () = n + 2))
        let main () = rounds 3; emit !label; label := "c"; emit !label"#;
    check(program, &["--engine", "explore", "--regex", "a c"]).assert_exactly("1/2");
}

#[test]
fn an_alias_may_have_another_type_than_the_value_that_it_names() {
    passes(
        "type 'a step = Stop | Fail of (int -> int) | Go of 'a
         let map f = function Go x -> Go (f x) | (Stop | Fail _) as other -> other
         let both a b = match a, b with
           | Ok x, Ok y -> Ok (x, y)
           | (Error _ as e), _ | _, (Error _ as e) -> if e = Error 0 then Error 9 else e
         let (None as nothing) = (None : bool option)
         let get () = nothing
         let main () =
           assert (map float (Go 1) = Go 1. && map float Stop = Stop && get () <> Some 1);
           assert (match map float (Fail succ) with Fail f -> f 1 = 2 | _ -> false);
           assert (both (Ok 1) (Ok true) = Ok (1, true) && both (Ok 1) (Error 2) = Error 2);
           assert (both (Error 0) (Error 2) = Error 9)",
    );
}

#[test]
fn a_large_cell_that_is_passed_before_it_is_made_hides_no_crash() {
    let program = "type row = Row of int * int * int * int * int * int * int * int
        type grid = Grid of row * row * row * row * row * row
        type cube = Cube of grid * grid * grid * grid * grid * grid
        let cube n =
          let r = Row (n, 1, 1, 1, 1, 1, 1, 1) in let g = Grid (r, r, r, r, r, r) in Cube (g, g, g, g, g, g)
        let repeat = Fun.id (let rec go n step = if n > 0 then (step (); go (n - 1) step) in go)
        let main n =
          let count = ref 0 in
          repeat n (fun () -> incr count);
          if !count > 5 then begin
            let cell = ref (cube n) in
            repeat n (fun () -> cell := cube 1);
            assert (!cell = cube n)
          end";
    let answer = check(program, &["--query=asserts", "--engine=chc", "--assume=n = 6"]);
    answer.assert_exactly("1");
}

#[test]
fn a_write_before_an_exception_stays() {
    passes(
        "exception Found of int
         let main () =
           let steps = ref 0 in
           let found = try for i = 1 to 9 do incr steps; if i = 4 then raise (Found i) done; 0 with Found i -> i in
           assert (found = 4 && !steps = 4)",
    );
}

#[test]
fn a_false_guard_skips_the_whole_or_pattern() {
    passes("let main () = assert ((match 1, 5 with (x, _ | _, x) when x > 2 -> x | _ -> 0) = 0)");
}

#[test]
fn a_parameter_that_does_not_match_fails_before_the_next_is_given() {
    let program = "let f (Some x) y = x + y\nlet main () = ignore (f None)";
    check(program, &["--engine", "explore"]).assert_exactly("0");
}

#[test]
fn effects_between_parameters_happen_once() {
    let program = "let f a = emit \"made\"; fun b -> emit \"used\"; a + b
                   let apply2 g = g 1 2
                   let main () = let g = f 1 in ignore (g 2); ignore (g 3); ignore (apply2 f)";
    check(program, &["--regex", "made used used made used"]).assert_exactly("1");
}

#[test]
fn a_value_that_is_only_returned_keeps_the_space_finite_and_its_choices() {
    let counter = "let rec count n = if flip 0.5 then count (n + 1) else n\nlet main () = count 0";
    check(counter, &["--engine", "explore", "--precision", "1e-400"]).assert_exactly("1");
    let answer = check("let main () = let _ = any_int () in choose ()", &["--engine", "explore"]);
    assert_eq!(answer.json()["witness"]["choices"].as_array().unwrap().len(), 2);
}

#[test]
fn a_value_that_is_dropped_may_still_crash_or_diverge() {
    let division = "let main () = ignore (6 / uniform_int 0 2)";
    check(division, &["--engine", "explore"]).assert_exactly("2/3");
    let spin = "let rec spin x = spin x\nlet main () = if flip 0.5 then ignore (spin 0)";
    check(spin, &["--engine", "explore"]).assert_exactly("1/2");
}

#[test]
fn no_handler_sees_a_dropped_run_or_an_accepted_prefix() {
    let dropped = "let main () = try assume (flip 0.25) with _ -> ()";
    check(dropped, &[]).assert_exactly("1/4");
    let prefix =
        "let main () = try reward 1.; emit \"a\"; reward 5.; raise Exit with _ -> reward 9.";
    check(prefix, &["--query", "reward", "--regex", "a", "--prefix"]).assert_exactly("1");
}

#[test]
fn a_state_that_only_decides_a_payment_is_kept() {
    let machine = "initial: even
accepting: [even, odd]
transitions: {even: {x: odd}, odd: {x: {to: even, reward: 3}}}";
    let folder = Folder::new()
        .with("machine.yaml", machine)
        .with("program.ml", "let rec main () = if flip 0.5 then (emit \"x\"; main ())");
    folder.check("program.ml", &["--query=reward", "--spec=machine.yaml"]).assert_exactly("1");
}
