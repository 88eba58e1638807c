//! Which uses of arrays, mutable fields, tables and `exit` get a warning.

use crate::base::thread::on_deep_stack;
use crate::types::tests::compile;

const PRELUDE: &str = r#"
    type counter = { mutable n : int; mutable m : int; items : int array }
    let create () = { n = 0; m = 0; items = Array.make 3 0 }
    let a = Array.make 3 0 and b = [| 1; 2 |] and r = create () and s = create ()
    let t : (int, int) Hashtbl.t = Hashtbl.create 8
    let u : (int, int) Hashtbl.t = Hashtbl.create 8
    let q : int Queue.t = Queue.create ()
    let say x = emit "a"; x
    let bump c = c.n <- c.n + 1; c.n
    let clear v = v.(0) <- 0; 0
    ;; "#;

#[track_caller]
fn assert_messages(texts: &[&str], test: impl Fn(&str) -> bool) {
    let messages = |text| on_deep_stack(|| compile(&format!("{PRELUDE}{text}")).messages());
    let wrong = texts.iter().map(|text| (text, messages(text))).filter(|(_, said)| !test(said));
    let wrong: Vec<_> = wrong.map(|(text, said)| format!("{text}\n{said}")).collect();
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn a_write_does_not_commute_with_a_use_of_its_place() {
    let texts = [
        "a.(0) + clear a",
        "r.n + bump r",
        "bump r - bump r",
        "r.items.(1) + clear r.items",
        "let alias = a in alias.(0) + clear a",
        "let get { n; _ } = n in get r + bump r",
        "let both c d = c.n + bump d in both r r",
        "Queue.pop q - Queue.pop q",
        "(Hashtbl.length t, Hashtbl.add t 1 1)",
        "say 1 + exit 0",
        "let f ~x ~y = x - y in f ~y:(bump r) ~x:r.n",
    ];
    assert_messages(&texts, |said| said.contains("the order of these operands matters"));
}

#[test]
fn the_order_of_a_draw_and_a_choice_is_said_to_decide_the_value() {
    let texts = ["choose () = flip 0.5", "say (Random.int 2) + say (choose_int 0 1)"];
    assert_messages(&texts, |said| said.contains("a scheduler sees only earlier draws"));
    let alike = ["choose () = choose ()", "flip 0.5 = flip 0.5"];
    assert_messages(&alike, |said| said.contains("matters") && !said.contains("scheduler"));
}

#[test]
fn natural_code_gets_no_warning() {
    let texts = [
        "a.(0) <- a.(1) + say 2",
        "r.n <- r.n + Random.int 3",
        "(a.(0), a.(1), r.n, r.n)",
        "try a.(0) <- a.(1) + Random.int 3 with Not_found -> ()",
        "a.(0) + clear b + r.m + bump r + s.n",
        "let flags = Array.make 2 true in let f (v : bool array) w = (v.(0), clear w) in f flags a",
        "let run () = let c = create () in clear c.items + bump c in run () + run ()",
        "let grid () = let g = Array.make_matrix 2 2 0 in g.(0).(1) <- 1; g.(1).(0) in grid () + grid ()",
        "(Array.map succ a, Array.copy a, Array.to_list a, Array.sub a 0 1, Array.init 2 succ)",
        "(Hashtbl.find_opt t 1, Hashtbl.mem t 2, Hashtbl.replace u 1 1, Hashtbl.copy t)",
        r#"String.uppercase_ascii "a" ^ String.concat "," ["b"] ^ Printf.sprintf "%3d" (say 1)"#,
        r#"let show () x = say x in Printf.sprintf "%a%a" show "a" show "b""#,
        "(lazy (say 1), lazy (say 2), ref say, ref say)",
        "let job n = (n, fun () -> say n) in [job 1; job 2]",
        "let x = lazy 1 in try Lazy.force x + Lazy.force x with Exit -> 0",
        "let f ?(x = say 1) ?(y = say 2) () = x + y in f ()",
        "let f = function lazy x, lazy y -> x + y in f (lazy (say 1), lazy (say 2))",
        "bump r |> fun n -> n + bump r",
        "Hashtbl.fold (fun _ v sum -> v + sum) t 0",
        "Hashtbl.fold (fun k v best -> if k > 0 then max best v else best) t 0",
        "Hashtbl.fold (fun _ v all -> all && v > 0) t true",
        "let n = ref 0 in t |> Hashtbl.iter (fun _ v -> assert (v >= 0); if v > 0 then incr n)",
        "let sum = ref 0 in Hashtbl.iter (fun k v -> sum := !sum + v; Hashtbl.replace u k v) t",
        "Hashtbl.fold (fun k _ keys -> k :: keys) t [] |> List.sort compare",
        "List.sort compare (List.of_seq (Hashtbl.to_seq_keys t))",
    ];
    assert_messages(&texts, str::is_empty);
}

#[test]
fn a_visit_that_may_show_its_order_gets_a_warning() {
    let texts = [
        "Hashtbl.iter (fun _ v -> ignore (say v)) t",
        "Hashtbl.iter (fun k _ -> Queue.add k q) t",
        "Hashtbl.fold (fun k _ keys -> k :: keys) t []",
        "Hashtbl.fold (fun k _ digits -> 10 * digits + k) t 0",
        "Hashtbl.fold (fun k v sum -> if sum < 9 then sum + v else sum) t 0",
        "let last = ref 0 in Hashtbl.iter (fun k _ -> last := k) t",
        "let best = ref 0 and at = ref 0 in
         Hashtbl.iter (fun k v -> if v > !best then (best := max !best v; at := !at + k)) t",
        "Hashtbl.iter (fun k v -> Hashtbl.replace u v k) t",
        "let keys = Hashtbl.fold (fun k _ keys -> k :: keys) t [] in List.sort compare [List.hd keys]",
        "let module H = Hashtbl.Make (struct include Int let hash = abs end) in
         H.fold (fun k _ _ -> k) (H.create 1) 0",
        "t |> Hashtbl.to_seq_values |> List.of_seq",
        "let each f = Hashtbl.iter f t in each (fun _ v -> ignore (say v))",
    ];
    assert_messages(&texts, |said| said.matches("in the order of its keys").count() == 1);
}
