//! Random programs in ordinary OCaml, full of aliases, cycles and mutable values of short lives.
//!
//! They come from templates, in which a capital names one of the [`TYPES`]:
//!
//! | hole | is filled with |
//! | --- | --- |
//! | `$N` | a variable of that type, or a new value |
//! | `@N` | a new variable, which the later holes of the template may use |
//! | `%N` | some statements, and then a value of that type |
//! | `#` | some statements |
//! | `¿` | a choice of a bool |
//! | `¦` | nothing: the template's variables so far go out of scope |
//!
//! No two operands have effects, so the real OCaml runs them just as we do.

use super::tape::Tape;

const DECLARATIONS: &str = "\
type node = { id : int; mutable value : int; mutable next : node option }
type shape = Empty | Box of { mutable count : int; owner : node }
type ring = { mutable mark : int; mutable right : ring }
exception Carries of node
module type COUNTER = sig type t val make : int -> t val bump : t -> int end
module Counter (Step : sig val step : int end) : COUNTER = struct
  type t = int ref
  let calls = ref 0
  let make n = ref n
  let bump c = incr calls; c := (!c + Step.step) mod 4; (!c + !calls) mod 4
end
module Up = Counter (struct let step = 1 end)
module Ints = Map.Make (Int)
let ( let* ) = Option.bind
let node ?(value = 1) ?next id = { id; value; next }
let shift ~by ?(times = 1) n = n.value <- (n.value + (by * times)) mod 4
let see n = reward (float n)
";

/// Each type with its letter, a closed value, and an int that shows what the value `x` holds.
const TYPES: [(char, &str, &str, &str); 19] = [
    ('I', "int", "1", "x"),
    ('R', "int ref", "(ref 2)", "!x"),
    ('N', "node", "(node 0)", "x.value + (match x.next with Some n -> 4 * n.value | None -> 0)"),
    ('P', "node ref", "(ref (node 1))", "!x.value"),
    ('A', "int array", "[|0; 1; 2|]", "Array.fold_left (fun s n -> (3 * s) + n) 0 x"),
    ('M', "node array", "(Array.make 2 (node 2))", "x.(0).value + (4 * x.(1).value)"),
    ('L', "int ref list", "[]", "List.fold_left (fun s r -> (3 * s) + !r) 0 x"),
    ('F', "(unit -> int)", "(fun () -> 3)", "x ()"),
    ('C', "(unit -> int) ref", "(ref (fun () -> 0))", "!x ()"),
    ('Z', "int Lazy.t", "(lazy 1)", "Lazy.force x"),
    ('Q', "node Queue.t", "(Queue.create ())", "Queue.fold (fun s n -> (3 * s) + n.value) 0 x"),
    (
        'H',
        "(int, int ref) Hashtbl.t",
        "(Hashtbl.create 1)",
        "Hashtbl.fold (fun k r s -> s + k + !r) x 0",
    ),
    ('D', "int ref Ints.t", "Ints.empty", "Ints.fold (fun k r s -> (2 * s) + k + !r) x 0"),
    ('S', "shape", "Empty", "match x with Empty -> 0 | Box b -> b.count + b.owner.value"),
    (
        'G',
        "ring",
        "(let rec r = { mark = 0; right = r } in r)",
        "x.mark + (4 * x.right.right.mark)",
    ),
    (
        'T',
        "[ `No | `Int of int | `Cell of int ref ]",
        "`No",
        "match x with `No -> 0 | `Int n -> n | `Cell r -> !r",
    ),
    ('W', "string", "\"b\"", "String.fold_left (fun s c -> s + Char.code c) 0 x mod 7"),
    ('Y', "bytes", "(Bytes.of_string \"ab\")", "Char.code (Bytes.get x 0) land 7"),
    ('U', "Up.t", "(Up.make 0)", "Up.bump x"),
];

/// Ways to get a value of the type whose letter comes first. An int is from 0 to 3.
const VALUES: &[&str] = &[
    "R ref $I",
    "N node $I",
    "I if ¿ then $I else 3 - $I",
    "N node ~next:$N ~value:$I 3",
    "N Option.value $N.next ~default:$N",
    "N { $N with id = 2 }",
    "N !$P",
    "N $M.($I mod 2)",
    "N Option.value (let* n = $N.next in n.next) ~default:$N",
    "N (try #; if ¿ then raise (Carries $N) else $N with Carries n -> n)",
    "N (match Queue.take_opt $Q with Some n -> n | None -> $N)",
    "N (let rec n = { id = 1; value = $I; next = Some n } in n)",
    "N (match $S with Box { owner; _ } -> owner | Empty -> $N)",
    "P ref $N",
    "A Array.make 3 $I",
    "A Array.copy $A",
    "A Array.map (fun n -> (n + $I) land 3) $A",
    "A [| $I; $I; $I |]",
    "M [| $N; $N |]",
    "M Array.init 2 (fun @I -> %N)",
    "M Array.copy $M",
    "L $R :: $L",
    "L List.map (fun @R -> %R¦) $L",
    "R (match $L with r :: _ -> r | [] -> $R)",
    "R (try Hashtbl.find $H $I with Not_found -> $R)",
    "R (match Ints.find_opt $I $D with Some r -> r | None -> $R)",
    "R (match $T with `Cell r -> r | _ -> $R)",
    "F (let c = ref $I in fun () -> c := (!c + 1) mod 4; !c)",
    "F (let n = $N in fun () -> shift n ~by:1; n.value)",
    "F (let r = $R in fun () -> !r)",
    "F !$C",
    "C ref $F",
    "Z (let r = $R in lazy (r := (!r + 1) mod 4; !r))",
    "Q Queue.copy $Q",
    "H Hashtbl.create 4",
    "D Ints.add $I $R $D",
    "S Box { count = $I; owner = $N }",
    "G { mark = $I; right = $G }",
    "G $G.right",
    "T `Cell $R",
    "T `Int $I",
    "W Printf.sprintf \"%c%d\" (Char.chr (97 + $I)) $I",
    "W String.sub ($W ^ $W) 1 1",
    "W Bytes.to_string $Y",
    "Y Bytes.copy $Y",
    "U Up.make $I",
    "I $F ()",
    "I Lazy.force $Z",
    "I ($I lxor $I) lor ($I lsr 1)",
    "I (($I - 2) asr 1) land 3",
    "I int_of_float (sqrt (float $I) +. 0.3)",
    "I (match $A with [| 0; n; _ |] | [| n; _; _ |] -> n | _ -> 0)",
    "I (match $N with { value = 0; _ } -> 1 | { next = Some { value; _ }; _ } -> value | _ -> 2)",
    "I Bool.to_int ($N == $N) + Bool.to_int ($R != $R) + Bool.to_int ($A == $A)",
    "I Bool.to_int ($R = $R) + Bool.to_int ($A < $A) + Bool.to_int (List.memq $R $L)",
    "I Bool.to_int ($G == $G.right) + Bool.to_int ($S == $S) + Bool.to_int ($W <= $W)",
    "I compare $T $T + 1",
    "I compare $L $L + 1",
    "I (let exception Found of int in try #; if ¿ then raise (Found $I); $I with Found n -> n)",
    "I (let module Own = Counter (struct let step = $I end) in Own.bump (Own.make $I))",
];

const STATEMENTS: &[&str] = &[
    "$R := $I",
    "$N.value <- $I",
    "$N.next <- Some $N",
    "if ¿ then (#) else (#)",
    "for @I = 0 to 1 do # done",
    "$N.next <- None",
    "shift ~times:$I ~by:1 $N",
    "$P := $N",
    "$A.($I mod 3) <- $I",
    "(try $A.($I) <- $I with Invalid_argument why -> emit why)",
    "$M.($I mod 2) <- $N",
    "Array.iter (fun @N -> #¦) $M",
    "List.iter (fun @R -> #¦) $L",
    "$C := $F",
    "Queue.push $N $Q",
    "Hashtbl.replace $H $I $R",
    "Hashtbl.remove $H $I",
    "(match $S with Box b -> b.count <- $I | Empty -> ())",
    "$G.right <- $G",
    "$G.mark <- $I",
    "Bytes.set $Y 0 (Char.chr (97 + $I))",
    "emit (String.make 1 (Char.chr (97 + $I)))",
    "emit $W",
    "Fun.protect ~finally:(fun () -> $R := $I) (fun () -> #)",
    "(try #; assert ($I <> $I) with Assert_failure _ -> #)",
    "if $I + $I = 5 then exit ($I mod 2)",
];

/// Ways to get a value of any type X, by way of one of any type V.
const CALLS: &[&str] = &[
    "(let rec f d @V = if d = 0 then %X else (#; f (d - 1) (%V) |> fun @X -> #; $X)¦ in f 1 $V)",
    "(let f @V = %X¦ in f $V |> fun @X -> #; f $V)",
    "(if ¿ then $X else $X)",
    "(let rec f d @X @V = if d > 0 && ¿ then (#; f (d - 1) (%X) $V) else $X¦ in f 2 $X $V)",
];

const DEPTH: usize = 3;

struct Writer<'a, 't> {
    tape: &'a mut Tape<'t>,
    choice: &'static str,
    /// The few types that this program is mostly about, so that its values meet.
    favourites: Vec<char>,
    scope: Vec<(char, String)>,
    names: usize,
}

pub(super) fn program(tape: &mut Tape, is_nondeterministic: bool) -> String {
    let choice = if is_nondeterministic { "choose ()" } else { "flip 0.25" };
    let mut favourites = vec!['I', 'R', 'N'];
    favourites.extend((0..3).map(|_| tape.pick(&TYPES).0));
    let mut writer = Writer { tape, choice, favourites, scope: Vec::new(), names: 0 };
    let globals: String = (0..writer.tape.below(3)).map(|_| writer.definition(0) + "\n").collect();
    let mut body: String = (0..3).map(|_| writer.definition(0) + " in\n  ").collect();
    body += &writer.statements(DEPTH, 6);
    for variable in writer.scope.clone() {
        body += &format!(";\n  {}", observation(&variable));
    }
    format!("{DECLARATIONS}{globals}let main () =\n  {body}\n")
}

fn row(letter: char) -> (char, &'static str, &'static str, &'static str) {
    TYPES.into_iter().find(|row| row.0 == letter).unwrap()
}

fn observation((letter, name): &(char, String)) -> String {
    let (_, ty, _, shown) = row(*letter);
    format!("see ((fun (x : {ty}) -> {shown}) {name})")
}

impl Writer<'_, '_> {
    fn favourite(&mut self) -> char {
        self.tape.pick(&self.favourites)
    }

    fn declare(&mut self, letter: char) -> String {
        self.names += 1;
        let name = format!("{}{}", letter.to_ascii_lowercase(), self.names);
        self.scope.push((letter, name.clone()));
        name
    }

    fn variable(&mut self, letter: char) -> String {
        let names: Vec<_> = self.scope.iter().rev().filter(|it| it.0 == letter).collect();
        let (_, ty, closed, _) = row(letter);
        self.tape.pick_any(&names).map_or(format!("({closed} : {ty})"), |it| it.1.clone())
    }

    /// One of the templates that fit the depth, and mostly one that is about the favourite types.
    fn template(&mut self, templates: &[&'static str], depth: usize) -> Option<&'static str> {
        let is_free = self.tape.one_in(4);
        let fits = |template: &&str| {
            let is_favoured = |rest: &str| self.favourites.iter().any(|&it| rest.starts_with(it));
            (depth > 0 || !template.contains(['#', '¿']) && !template.contains(" %"))
                && (is_free || template.split('$').skip(1).all(is_favoured))
        };
        self.tape.pick_any(&templates.iter().copied().filter(fits).collect::<Vec<_>>())
    }

    fn value(&mut self, letter: char, depth: usize) -> String {
        if depth > 0 && self.tape.one_in(3) {
            let via = self.favourite().to_string();
            let template =
                self.tape.pick(CALLS).replace('V', &via).replace('X', &letter.to_string());
            return self.fill(&template, depth);
        }
        let ways: Vec<_> = VALUES.iter().filter_map(|way| way.strip_prefix(letter)).collect();
        match self.template(&ways, depth) {
            Some(template) => self.fill(template.trim_start(), depth),
            None => self.variable(letter),
        }
    }

    fn definition(&mut self, depth: usize) -> String {
        let letter = self.favourite();
        let value = self.value(letter, depth);
        format!("let {} : {} = {value}", self.declare(letter), row(letter).1)
    }

    /// What they define stays in scope.
    fn statements(&mut self, depth: usize, most: usize) -> String {
        let mut text = String::new();
        for _ in 0..=self.tape.below(most) {
            text += &match self.tape.below(5) {
                0 | 1 => self.definition(depth) + " in\n  ",
                2 => observation(&self.tape.pick(&self.scope)) + ";\n  ",
                _ => {
                    let template = self.template(STATEMENTS, depth).unwrap_or("()");
                    self.fill(template, depth) + ";\n  "
                }
            };
        }
        text + "()"
    }

    /// Statements in a scope of their own, and then perhaps a value.
    fn block(&mut self, result: Option<char>, depth: usize) -> String {
        let outer = self.scope.len();
        let mut text = self.statements(depth - 1, 2);
        if let Some(letter) = result {
            text += &format!("; {}", self.value(letter, depth - 1));
        }
        self.scope.truncate(outer);
        format!("({text})")
    }

    fn fill(&mut self, template: &str, depth: usize) -> String {
        let (outer, mut text) = (self.scope.len(), String::new());
        let mut letters = template.chars().peekable();
        while let Some(sign) = letters.next() {
            let letter = letters.next_if(|it| "$@%".contains(sign) && it.is_ascii_uppercase());
            text += &match (sign, letter) {
                ('$', Some(letter)) => self.variable(letter),
                ('@', Some(letter)) if template.starts_with("for") => self.declare(letter),
                ('@', Some(letter)) => format!("({} : {})", self.declare(letter), row(letter).1),
                ('%', Some(_)) | ('#', _) => self.block(letter, depth),
                ('¿', _) => self.choice.to_owned(),
                ('¦', _) => {
                    self.scope.truncate(outer);
                    String::new()
                }
                _ => sign.to_string(),
            };
        }
        self.scope.truncate(outer);
        text
    }
}
