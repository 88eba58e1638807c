//! What only the checker can show: types with labels, rows and abstract names, and the library.

use super::checker::{Checked, Checker};
use super::units::Units;
use crate::base::budget::ample_budget;
use crate::base::source::Sources;
use crate::types::Project;
use crate::types::library::FILES;

/// Checks a program without errors, and then asks the checker something.
fn after<T>(text: &str, ask: impl FnOnce(&mut Checker<'_>) -> Checked<T>) -> T {
    let (mut sources, budget) = (Sources::default(), ample_budget());
    let project = Project::single(sources.add("program.ml", text));
    let mut checker = Checker::new(&mut sources, Units::new(&project), &budget);
    let checked = checker.load_library().and_then(|()| checker.project());
    let answer = checked.and_then(|_| ask(&mut checker));
    let answer = checker.recover(answer).ok().flatten();
    assert_eq!(checker.errors, [], "{text}");
    answer.expect(text)
}

fn assert_types(programs: &[(&str, &str)]) {
    for (text, expected) in programs {
        let shown = after(text, |checker| {
            let value = checker.scope.values.get("it").cloned().expect(text);
            let ty = checker.use_value(&value, checker.sources.whole(checker.library.source))?.ty;
            Ok(checker.store.show(ty))
        });
        assert_eq!(shown, *expected, "{text}");
    }
}

#[test]
fn all_of_the_library_checks() {
    let functors = "module K = struct include Int let hash x = x end
        module A = Map.Make (K) module B = Set.Make (K) module C = Hashtbl.Make (K)
        open MoreLabels module D = Map.Make (K) module E = Set.Make (K) module F = Hashtbl.Make (K)";
    let checked = after(functors, |checker| {
        (0..FILES.len()).try_for_each(|file| checker.library_file(file).map(drop))?;
        let items = checker.library.definitions.len();
        (0..items).try_for_each(|item| checker.library_item(item).map(drop))?;
        checker.check_physical_equalities()?;
        Ok(items)
    });
    assert!(checked > 600, "{checked}");
}

#[test]
fn labels_commute_and_optional_ones_may_be_left_out() {
    assert_types(&[
        (
            "let it ~a ?(b = 1) ?c () = a + b, c",
            "a:int -> ?b:int -> ?c:'a -> unit -> int * 'a option",
        ),
        ("let f ~a ~b = a - b let it = f ~b:1", "a:int -> int"),
        ("let f ~a ~b = a - b let it = f 1 2", "int"),
        ("let f ?(a = 1) x ~b = a + x + b let it = f 1", "b:int -> int"),
        ("let f ?(a = 1) ~b () = a + b let it = f ~b:1", "?a:int -> unit -> int"),
        ("let f ?a () = a let it ?a () = f ?a ()", "?a:'a -> unit -> 'a option"),
        ("let f ?(by = 1) x = x + by let it = List.map f", "int list -> int list"),
        ("let it g = g ~x:1 ?y:None", "(x:int -> ?y:'a -> 'b) -> 'b"),
        ("let f x ~y = x, y let g = f ~y:() let it = g 1, g 'c'", "(int * unit) * (char * unit)"),
        ("let it = Some 1 |> Option.value ~default:0", "int"),
        ("let rec it n = go n ~by:1 and go ?(k = 0) ~by n = n + by + k", "int -> int"),
        ("let f = format_of_string \"%d%s\" let it = Printf.sprintf f", "int -> string -> string"),
        (
            "let it log = Printf.ksprintf log \"%c%a\"",
            "(string -> 'a) -> char -> (unit -> 'b -> string) -> 'b -> 'a",
        ),
    ]);
}

#[test]
fn rows_have_the_bounds_that_their_uses_give() {
    assert_types(&[
        ("let it = [`A; `B 1]", "[> `A | `B of int ] list"),
        ("let it = function `A -> 0 | `B n -> n", "[< `A | `B of int ] -> int"),
        ("let it = function `A -> 0 | _ -> 1", "[> `A ] -> int"),
        (
            "let it = function Some (`A, _) -> 0 | Some (`B, `C) | None -> 1",
            "([< `A | `B ] * [> `C ]) option -> int",
        ),
        (
            "let it = function `A | `B as x -> x | `C -> `D",
            "[< `A | `B | `C ] -> [> `A | `B | `D ]",
        ),
        (
            "type a = [`A] type b = [a | `B] let it : b -> _ = function #a as x -> [x] | `B -> []",
            "[ `A | `B ] -> [> `A ] list",
        ),
        ("let it (x : [`A] list) = (x :> [`A | `B] list)", "[ `A ] list -> [ `A | `B ] list"),
        ("let it x = (x :> [`A | `B])", "[< `A | `B ] -> [ `A | `B ]"),
        (
            "let rec it = function `Nil -> 0 | `Cons (x, rest) -> x + it rest",
            "([< `Cons of int * 'a | `Nil ] as 'a) -> int",
        ),
        (
            "type 'a t = [`Leaf of 'a | `Node of 'a u] and 'a u = 'a t list let it : int t = `Node []",
            "([ `Leaf of int | `Node of 'a list ] as 'a)",
        ),
        ("let x = Fun.id `A let it = (x : [`A]), (x : [`A | `B])", "[ `A ] * [ `A | `B ]"),
    ]);
}

#[test]
fn signatures_hide_what_they_leave_out() {
    let counter = "module type S = sig type t val zero : t end module C = struct type t = int let zero = 0 end";
    for (text, ty) in [
        ("module M : S = C let it = M.zero", "M.t"),
        ("module M : S with type t = int = C let it = M.zero", "int"),
        ("module M : S with type t := int = C let it = M.zero", "int"),
        (
            "module F (X : S) = struct let two = X.zero, X.zero end module M = F (C) let it = M.two",
            "int * int",
        ),
        (
            "module F (X : S) : S = X module A = F (C) module B = F (C) let it : F(C).t list = [A.zero; B.zero]",
            "A.t list",
        ),
        (
            "module G (F : functor (X : S) -> S with type t = X.t) = F (C) module M = G (functor (X : S) -> X) let it = M.zero",
            "int",
        ),
        (
            "module M : sig module I : S val x : I.t end with module I = C = struct module I = C let x = 1 end let it = M.x",
            "int",
        ),
        (
            "module M : sig include module type of C val one : t end = struct include C let one = 1 end let it = M.one",
            "int",
        ),
        (
            "module A : S = C module B : module type of A = struct type t = bool let zero = true end let it = not B.zero",
            "bool",
        ),
        (
            "module M : sig type t = private int val x : t end = struct type t = int let x = 1 end let it = M.x, (M.x :> int)",
            "M.t * int",
        ),
        (
            "module M : sig val r : [`A] list ref end = struct let r = ref [] end let it = M.r",
            "[ `A ] list ref",
        ),
        (
            "module M = struct type t = A | B type r = { x : t } end let it (r : M.r) = r.x = A",
            "M.r -> bool",
        ),
        ("type t = int module M = struct type nonrec t = t list end let it : M.t = []", "int list"),
        (
            "let it (type a) compare (xs : a list) = let module T = Set.Make (struct type t = a let compare = compare end) in T.(elements (of_list xs))",
            "('a -> 'a -> int) -> 'a list -> 'a list",
        ),
        (
            "let rec it : type a. a list -> int = function [] -> 0 | _ :: rest -> 1 + it rest",
            "'a list -> int",
        ),
    ] {
        assert_types(&[(&format!("{counter} {text}"), ty)]);
    }
}
