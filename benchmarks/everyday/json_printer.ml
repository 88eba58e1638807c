(* The length of a random document in JSON. *)
type json = [ `Null | `Bool of bool | `Float of float | `String of string | `List of json list | `Assoc of (string * json) list ]

let rec write buf : json -> unit = function
  | `Null -> Buffer.add_string buf "null"
  | `Bool b -> Printf.bprintf buf "%b" b
  | `Float f -> Buffer.add_string buf (Printf.sprintf "%g" f)
  | `String s -> Printf.bprintf buf "%S" s
  | `List items -> enclose buf '[' ']' (List.map (fun item () -> write buf item) items)
  | `Assoc fields -> enclose buf '{' '}' (List.map (fun (k, v) () -> Printf.bprintf buf "%S:%a" k write v) fields)

and enclose buf left right parts =
  Buffer.add_char buf left;
  List.iteri (fun i part -> if i > 0 then Buffer.add_char buf ','; part ()) parts;
  Buffer.add_char buf right

let rec arbitrary depth =
  match Random.int (if depth = 0 then 4 else 6) with
  | 0 -> `Null
  | 1 -> `Bool (Random.bool ())
  | 2 -> `Float 2.5
  | 3 -> `String "a\"b"
  | 4 -> `List (List.init 2 (fun _ -> arbitrary (depth - 1)))
  | _ -> `Assoc [ ("key", arbitrary (depth - 1)) ]

let main () =
  let buf = Buffer.create 64 in
  write buf (arbitrary 2);
  reward (float (Buffer.length buf))
