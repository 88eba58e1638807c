(* A calculator reads a line in which one character is mistyped. *)
type token = Num of int | Op of char | Lparen | Rparen

exception Syntax_error of { position : int; message : string }

let tokenize s =
  let rec go i acc =
    if i >= String.length s then List.rev acc
    else match s.[i] with
      | ' ' | '\t' -> go (i + 1) acc
      | '(' -> go (i + 1) (Lparen :: acc)
      | ')' -> go (i + 1) (Rparen :: acc)
      | ('+' | '*') as c -> go (i + 1) (Op c :: acc)
      | '0' .. '9' ->
        let j = ref i in
        while !j < String.length s && s.[!j] >= '0' && s.[!j] <= '9' do incr j done;
        go !j (Num (int_of_string (String.sub s i (!j - i))) :: acc)
      | c -> raise (Syntax_error { position = i; message = Printf.sprintf "unexpected %C" c })
  in
  go 0 []

let fail message = raise (Syntax_error { position = -1; message })

let rec sum ts =
  match product ts with
  | a, Op '+' :: rest -> let b, rest = sum rest in (a + b, rest)
  | result -> result
and product ts =
  match atom ts with
  | a, Op '*' :: rest -> let b, rest = product rest in (a * b, rest)
  | result -> result
and atom = function
  | Num n :: rest -> (n, rest)
  | Lparen :: rest -> (match sum rest with v, Rparen :: rest -> (v, rest) | _ -> fail "expected )")
  | _ -> fail "expected a number"

let main () =
  let line = "2 * (3 + 4)" and keys = "1+( x" in
  let at = Random.int (String.length line) in
  let typo = keys.[Random.int (String.length keys)] in
  match sum (tokenize (String.mapi (fun i c -> if i = at then typo else c) line)) with
  | value, [] -> Printf.printf "= %d\n" value
  | _ -> emit "error"
  | exception Syntax_error { position; message } ->
    Printf.eprintf "%d: %s\n%!" position message;
    emit "error"
