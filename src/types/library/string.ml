(* Strings. *)

type t = string

external equal : string -> string -> bool = "equal"
external compare : string -> string -> int = "compare"
external length : string -> int = "string_length"
external cat : string -> string -> string = "concatenate"
let empty = ""
let hash (s : string) = Hashtbl.hash s
let get s i = if i < 0 || i >= length s then invalid_arg "index out of bounds" else _byte s i
let unsafe_get s i = get s i
let copy (s : string) = s
let _from s start = _substring s start (length s - start)

let sub s start count =
  if _outside (length s) start count then invalid_arg "String.sub / Bytes.sub"
  else _substring s start count

let starts_with ~prefix s = length prefix <= length s && _substring s 0 (length prefix) = prefix
let ends_with ~suffix s = length suffix <= length s && _from s (length s - length suffix) = suffix

(* Building. Long strings are joined from halves, so that no byte is copied often. *)

(* As with arrays, a size that OCaml's machine cannot hold leaves the run open. *)
let _check_size n =
  if n < 0 || n > Sys.max_string_length && length (_repeat n ' ') > 0 then invalid_arg "Bytes.create"

let make n c = _check_size n; _repeat n c

let init n f =
  let rec part start count =
    if count = 1 then _repeat 1 (f start)
    else
      let half = count / 2 in
      let first = part start half in
      first ^ part (start + half) (count - half)
  in
  _check_size n;
  if n = 0 then "" else part 0 n

let rec concat separator parts =
  let rec pair parts =
    match parts with a :: b :: rest -> (a ^ separator ^ b) :: pair rest | _ -> parts
  in
  match parts with [] -> "" | [whole] -> whole | _ -> concat separator (pair parts)

let map f s = init (length s) (fun i -> f (_byte s i))
let mapi f s = init (length s) (fun i -> f i (_byte s i))
let _map_first f s = if s = "" then s else _repeat 1 (f (_byte s 0)) ^ _from s 1
let uppercase_ascii s = map Char.uppercase_ascii s
let lowercase_ascii s = map Char.lowercase_ascii s
let capitalize_ascii s = _map_first Char.uppercase_ascii s
let uncapitalize_ascii s = _map_first Char.lowercase_ascii s
let uppercase s = map Char.uppercase s
let lowercase s = map Char.lowercase s
let capitalize s = _map_first Char.uppercase s
let uncapitalize s = _map_first Char.lowercase s
let escaped s = let quoted = _format_string "%S" s in _substring quoted 1 (length quoted - 2)

let trim s =
  let is_blank i = match _byte s i with ' ' | '\t' | '\n' | '\012' | '\r' -> true | _ -> false in
  let rec forward i = if i < length s && is_blank i then forward (i + 1) else i in
  let start = forward 0 in
  let rec back stop = if stop > start && is_blank (stop - 1) then back (stop - 1) else stop in
  _substring s start (back (length s) - start)

let split_on_char separator s =
  let rec back start stop parts =
    if start = 0 then _substring s 0 stop :: parts
    else if _byte s (start - 1) <> separator then back (start - 1) stop parts
    else back (start - 1) (start - 1) (_substring s start (stop - start) :: parts)
  in
  back (length s) (length s) []

(* Iterating *)

let iter (f : char -> unit) s = for i = 0 to length s - 1 do f (_byte s i) done
let iteri (f : int -> char -> unit) s = for i = 0 to length s - 1 do f i (_byte s i) done

let fold_left f acc s =
  let rec from i acc = if i = length s then acc else from (i + 1) (f acc (_byte s i)) in
  from 0 acc

let fold_right f s acc =
  let rec from i acc = if i < 0 then acc else from (i - 1) (f (_byte s i) acc) in
  from (length s - 1) acc

let exists test s =
  let rec from i = i < length s && (test (_byte s i) || from (i + 1)) in
  from 0

let for_all test s = not (exists (fun c -> not (test c)) s)

(* Searching *)

let rec _next s i c =
  if i = length s then None else if _byte s i = c then Some i else _next s (i + 1) c

let rec _previous s i c =
  if i < 0 then None else if _byte s i = c then Some i else _previous s (i - 1) c

let _found place = match place with Some i -> i | None -> raise Not_found
let index_opt s c = _next s 0 c
let rindex_opt s c = _previous s (length s - 1) c
let index s c = _found (index_opt s c)
let rindex s c = _found (rindex_opt s c)
let contains s c = Option.is_some (index_opt s c)

let index_from s i c =
  if i < 0 || i > length s then invalid_arg "String.index_from / Bytes.index_from"
  else _found (_next s i c)

let index_from_opt s i c =
  if i < 0 || i > length s then invalid_arg "String.index_from_opt / Bytes.index_from_opt"
  else _next s i c

let contains_from s i c =
  if i < 0 || i > length s then invalid_arg "String.contains_from / Bytes.contains_from"
  else Option.is_some (_next s i c)

let rindex_from s i c =
  if i < -1 || i >= length s then invalid_arg "String.rindex_from / Bytes.rindex_from"
  else _found (_previous s i c)

let rindex_from_opt s i c =
  if i < -1 || i >= length s then invalid_arg "String.rindex_from_opt / Bytes.rindex_from_opt"
  else _previous s i c

let rcontains_from s i c =
  if i < 0 || i >= length s then invalid_arg "String.rcontains_from / Bytes.rcontains_from"
  else Option.is_some (_previous s i c)

(* Sequences *)

let to_seq s = Seq.init (length s) (fun i -> _byte s i)
let to_seqi s = Seq.init (length s) (fun i -> i, _byte s i)
let of_seq seq = concat "" (List.of_seq (Seq.map (fun c -> _repeat 1 c) seq))

(* Binary integers. The native order is little-endian. *)

let _signed half n = if n >= half then n - 2 * half else n
let get_uint8 s i = int_of_char (get s i)
let get_uint16_le s i = get_uint8 s i + 256 * get_uint8 s (i + 1)
let get_uint16_be s i = 256 * get_uint8 s i + get_uint8 s (i + 1)
let get_uint16_ne s i = get_uint16_le s i
let get_int8 s i = _signed 128 (get_uint8 s i)
let get_int16_le s i = _signed 32768 (get_uint16_le s i)
let get_int16_be s i = _signed 32768 (get_uint16_be s i)
let get_int16_ne s i = get_int16_le s i
let _of_int8 n = _repeat 1 (_char (n land 255))
let _of_int16_le n = _of_int8 n ^ _of_int8 (n asr 8)
let _of_int16_be n = _of_int8 (n asr 8) ^ _of_int8 n

(* Bytes *)

let of_bytes b = b._bytes
let to_bytes s = { _bytes = s }
let create n = if n < 0 then invalid_arg "String.create" else Bytes.create n
let set b i c = Bytes.set b i c
let unsafe_set b i c = Bytes.set b i c
let fill b start count c = Bytes.fill b start count c
let blit s from b start count = Bytes.blit_string s from b start count
let unsafe_fill b start count c = fill b start count c
let unsafe_blit s from b start count = blit s from b start count
