//! Mutable values, strings, variants and real functions, from the source to each engine's answer.

use crate::common::{Benchmark, Folder, Output, check};

fn explore(program: &str, flags: &[&str]) -> Output {
    check(program, &[&["--engine", "explore"], flags].concat())
}

/// The answer is unknown, for a reason that has these words.
#[track_caller]
fn assert_left_open(output: &Output, reason: &str) {
    assert!(output.assert_status(3).stdout.contains(reason), "{output:#?}");
}

#[test]
fn a_loop_that_allocates_is_finite_up_to_dead_cells_and_addresses() {
    // The number of rounds is a multiple of 3 with probability (1/2) / (1 - 1/8).
    let fresh_cell = "let main () =
        let latest = ref (ref 0) in
        while flip 0.5 do latest := ref ((! !latest + 1) mod 3) done;
        assume (! !latest = 0)";
    let fresh_cycle = "type t = { phase : int; mutable twin : t }
        let pair phase = let rec a = { phase; twin = b } and b = { phase; twin = a } in a
        let rec run t = if flip 0.5 then run (pair ((t.twin.twin.phase + 1) mod 3)) else t
        let main () = assume ((run (pair 0)).phase = 0)";
    let rotated_queue = "let main () =
        let queue = Queue.of_seq (List.to_seq [[|0|]; [|1|]; [|2|]]) in
        while flip 0.5 do Queue.push (Array.copy (Queue.pop queue)) queue done;
        assume ((Queue.peek queue).(0) = 0)";
    for program in [fresh_cell, fresh_cycle, rotated_queue] {
        explore(program, &[]).assert_exactly("4/7");
    }
}

#[test]
fn a_field_that_nothing_reads_does_not_make_a_program_infinite() {
    for nodes in ["[make ()]", "List.init 3 (fun _ -> make ())"] {
        let program = format!(
            "type node = {{ mutable up : bool; mutable flips : int; log : Buffer.t }}
             let make () = {{ up = true; flips = 0; log = Buffer.create 9 }}
             let main () =
               let nodes = {nodes} and history = Array.make 2 0 in
               while flip 0.5 do
                 history.(1) <- history.(1) + 1;
                 nodes |> List.iter (fun n ->
                   n.up <- not n.up; n.flips <- n.flips + 1; Buffer.add_string n.log \"flip\")
               done;
               List.iter (fun n -> Printf.printf \"%d %s\" n.flips (Buffer.contents n.log)) nodes;
               assume (List.hd nodes).up"
        );
        explore(&program, &[]).assert_exactly("2/3");
    }
}

#[test]
fn a_recursion_is_summarised_although_each_level_keeps_cells_in_the_heap() {
    let program = "let rec grow shared =
          let own = List.init 2 (fun _ -> ref 0) in
          if flip 0.6 then (grow (List.hd own); grow (List.nth own 1); assert (own = [ref 1; ref 1]));
          incr shared
        let main () = let root = ref 0 in grow root; assert (!root = 1)";
    explore(program, &[]).assert_exactly("2/3");
}

#[test]
fn a_caller_sees_what_a_call_did_to_the_cells_that_both_reach() {
    // The call cuts `last` off from its argument after writing to it.
    let program = "type t = { mutable n : int; mutable next : t option }
        let rec walk t = match t.next with
          | Some next -> walk next; t.next <- None
          | None -> t.n <- Random.int 4
        let main () =
          let rec chain k = { n = 9; next = if k = 0 then None else Some (chain (k - 1)) } in
          let first = chain 2 in
          let last = Option.get (Option.get first.next).next in
          let other = { n = 9; next = Some last } in
          walk first;
          assert (first.next = None && Option.get other.next == last);
          reward (float last.n)";
    explore(program, &["--query", "reward"]).assert_exactly("3/2");
}

#[test]
fn cells_that_leave_their_functions_stay_apart() {
    for program in [
        "let counter () = let n = ref 0 in fun () -> incr n; !n
         let main () = let a = counter () and b = counter () in assert (a () = 1 && a () = 2 && b () = 1)",
        "let rec f depth k = let n = ref 0 in k (); if depth > 0 then (f (depth - 1) (fun () -> incr n); assert (!n = 1))
         let main () = f 3 ignore",
        "exception Out of int ref
         let get n = try raise (Out (ref n)) with Out r -> r
         let main () = match List.map get [1; 2] with [a; b] -> incr a; assert (a = b && a != b) | _ -> assert false",
        "let action = ref (fun n -> n)
         let main () = action := (fun n -> if n = 0 then 7 else !action (n - 1)); assert (!action 3 = 7)",
        "let with_cell k = k (ref 0)
         let nest w = w (fun a -> w (fun b -> incr a; assert (!b = 0)))
         let main () = nest with_cell",
        "let main () = let kept = ref [] in for i = 1 to 2 do kept := ref i :: !kept done; assert (List.map (!) !kept = [2; 1])",
    ] {
        explore(program, &[]).assert_exactly("1");
    }
}

#[test]
fn compare_gets_out_of_a_cycle_where_both_sides_are_one_value() {
    let program = "type t = { name : int; mutable next : t }
        let rec a = { name = 0; next = b } and b = { name = 1; next = a }
        let main () = assert (List.mem b [a; b] && compare a a = 0 && a < b && [||] == Array.make 0 a)";
    explore(program, &[]).assert_exactly("1");
}

#[test]
fn local_exceptions_from_different_calls_do_not_pass_for_equal() {
    let program =
        |test| format!("let fresh () = let exception E in E\nlet main () = assume ({test})");
    explore(&program("let e = fresh () in e = e && e <> Exit"), &[]).assert_exactly("1");
    assert_left_open(&explore(&program("fresh () = fresh ()"), &[]), "local exceptions");
}

#[test]
fn exit_passes_every_handler_and_its_status_decides() {
    let program = r#"let main () =
        try Fun.protect ~finally:(fun () -> emit "late") (fun () -> emit "start"; exit (Random.int 4))
        with _ -> emit "caught""#;
    explore(program, &["--regex", "start"]).assert_exactly("1/4");
    explore(program, &["--regex", "start .+"]).assert_exactly("0");
    let crash = explore(program, &["--query", "asserts"]);
    assert_eq!(crash.assert_status(1).json()["witness"]["trace"], serde_json::json!(["start"]));
}

#[test]
fn a_computed_event_has_the_name_that_it_spells() {
    let program = r#"let main () = emit ("e" ^ string_of_int (Random.int 8)); emit "e1""#;
    explore(program, &["--regex", "[e1 e2 e9] e1"]).assert_exactly("1/4");
    explore(program, &["--regex", "[^e1] ."]).assert_exactly("7/8");
}

#[test]
fn computed_strings_are_ordered_by_their_bytes() {
    let program =
        r#"let main () = assume (String.make 1 (Char.chr (Random.int 256)) < "b" ^ "\200")"#;
    explore(program, &[]).assert_exactly("99/256");
}

#[test]
fn what_exact_numbers_cannot_mirror_is_unknown_unless_it_never_happens() {
    let nan = |p| format!("let main () = if flip {p} then assume (sqrt (-1.) < 0.)");
    assert_left_open(&explore(&nan("0.5"), &[]), "nan");
    explore(&nan("0."), &[]).assert_exactly("1");
    assert_left_open(
        &explore("let main () = assume (sin 1. ** 2. +. cos 1. ** 2. = 1.)", &[]),
        "enclosures",
    );
    assert_left_open(&explore("let main () = assume (Hashtbl.hash [1] > 0)", &[]), "Hashtbl.hash");
    let decided = "let main () = assume (sqrt (float (Random.int 10)) < 2.5 && 1e300 < infinity)";
    explore(decided, &[]).assert_exactly("7/10");
}

#[test]
fn values_past_the_limits_end_with_the_reason() {
    let array = |length| format!("let main () = assume ((Array.make ({length}) 0).(1) = 0)");
    let unread = "let main () = ignore (Array.make max_int 0)";
    assert_left_open(&explore(unread, &["--memory", "2GB"]), "16777216 elements");
    explore(&array("1 lsl 24"), &["--memory", "2GB"]).assert_exactly("1");
    assert_left_open(&explore(&array("1 lsl 40"), &["--memory", "2GB"]), "16777216 elements");
    let string = "let rec main () = grow \"a\" and grow s = if s <> \"\" then grow (s ^ s)";
    assert_left_open(&explore(string, &["--memory", "2GB"]), "1048576 bytes");
}

#[test]
fn a_claim_about_all_lengths_is_not_refuted_by_one_that_no_machine_holds() {
    for made in ["Array.length (Array.make n 0)", "String.length (String.make n 'a')"] {
        let program = format!("let main n = assert ({made} = n)");
        let flags = [
            "--query",
            "asserts",
            "--assume",
            "n >= 18446744073709551616 && n <= 18446744073709551617",
        ];
        assert_left_open(&explore(&program, &flags), "past the limit");
    }
}

const ACCOUNT: &str = "
    module type LIMIT = sig val floor : int end
    module Account (Limit : LIMIT) : sig
      type t
      val create : ?balance:int -> unit -> t
      val withdraw : t -> amount:int -> unit
      val balance : t -> int
    end = struct
      type t = { mutable balance : int; mutable history : string list }
      let create ?(balance = 0) () = { balance; history = [] }
      let withdraw t ~amount =
        t.history <- Printf.sprintf \"-%d\" amount :: t.history;
        if t.balance - amount >= Limit.floor then t.balance <- t.balance - amount
      let balance t = t.balance
    end
    module Checking = Account (struct let floor = -(1 lsl 3) end)
    let main n =
      let account = Checking.create ~balance:(n land 15) () in
      while choose () do Checking.withdraw ~amount:(any_int ()) account done;
      assert (Checking.balance account >= FLOOR)";

#[test]
fn modules_labels_and_unshared_records_reach_the_solvers() {
    for engine in ["chc", "cegis"] {
        let flags = ["--engine", engine, "--query", "asserts"];
        check(&ACCOUNT.replace("FLOOR", "-8"), &flags).assert_status(0);
        check(&ACCOUNT.replace("FLOOR", "-7"), &flags).assert_status(1);
        for name in ["reentrant_lock_safe", "reentrant_lock_saturates"] {
            let task = Benchmark::named(&format!("ocaml/{name}"));
            assert!(task.is_solved_with(&["--engine", engine]), "{name} by {engine}");
        }
    }
    for name in ["ocaml/outbox_cost", "ocaml/outbox_cost_low"] {
        assert!(Benchmark::named(name).is_solved_with(&["--engine", "cegis"]), "{name}");
    }
}

#[test]
fn the_solvers_say_what_they_cannot_be_asked_about() {
    for (body, feature) in [
        ("(Array.make 2 n).(1) = n", "the elements of arrays"),
        ("List.for_all (fun r -> !r >= 0) (List.init n ref)", "mutable values"),
        ("string_of_int n <> \"\"", "operations on strings"),
        ("n lxor n = 0", "bitwise operations"),
        ("exp (float n) > 0.", "real functions"),
    ] {
        let folder = Folder::new().with("p.ml", format!("let main n = assert ({body})"));
        for engine in ["chc", "cegis"] {
            let output = folder.check("p.ml", &["--engine", engine, "--query", "asserts"]);
            assert_left_open(&output, feature);
        }
        folder.run(&["emit", "chc", "p.ml", "--query", "asserts"]).assert_refused(feature);
    }
}

#[test]
fn an_explanation_shows_arrays_the_heap_and_computed_strings() {
    let program = r#"let rec bump counts cells name =
          if flip 0.5 then begin
            counts.(0) <- 1 - counts.(0);
            List.iter (fun cell -> cell := counts.(0)) cells;
            if String.length name > 9 then emit name;
            bump counts cells name
          end
        let main () =
          let counts = [|0; 5|] and cells = List.init 2 (fun i -> ref (7 + i)) in
          bump counts cells ("n" ^ string_of_int counts.(1));
          assume (!(List.hd cells) = 1)"#;
    let output = Folder::new().with("p.ml", program).run(&["check", "p.ml", "--explain"]);
    insta::assert_snapshot!(output.assert_status(0).stdout);
}
