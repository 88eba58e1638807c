(* Mutable strings. An update replaces the string inside. *)

type t = bytes

let of_string s = { _bytes = s }
let to_string b = b._bytes
let unsafe_of_string s = of_string s
let unsafe_to_string b = to_string b
let length b = _length b._bytes
let get b i = String.get b._bytes i
let unsafe_get b i = get b i
let equal a b = a._bytes = b._bytes
let compare a b = String.compare a._bytes b._bytes
let starts_with ~prefix b = String.starts_with ~prefix:prefix._bytes b._bytes
let ends_with ~suffix b = String.ends_with ~suffix:suffix._bytes b._bytes

(* Making *)

let empty = of_string ""
let make n c = of_string (String.make n c)
let create n = make n '\000'
let init n f = of_string (String.init n f)
let copy b = of_string b._bytes
let sub_string b start count = String.sub b._bytes start count
let sub b start count = of_string (sub_string b start count)
let cat a b = of_string (a._bytes ^ b._bytes)
let concat separator parts = of_string (String.concat separator._bytes (List.map to_string parts))
let trim b = of_string (String.trim b._bytes)
let escaped b = of_string (String.escaped b._bytes)
let split_on_char separator b = List.map of_string (String.split_on_char separator b._bytes)
let uppercase_ascii b = of_string (String.uppercase_ascii b._bytes)
let lowercase_ascii b = of_string (String.lowercase_ascii b._bytes)
let capitalize_ascii b = of_string (String.capitalize_ascii b._bytes)
let uncapitalize_ascii b = of_string (String.uncapitalize_ascii b._bytes)
let uppercase b = of_string (String.uppercase b._bytes)
let lowercase b = of_string (String.lowercase b._bytes)
let capitalize b = of_string (String.capitalize b._bytes)
let uncapitalize b = of_string (String.uncapitalize b._bytes)

let extend b left right =
  let size = left + length b + right in
  init size (fun i -> if i < left || i - left >= length b then '\000' else get b (i - left))

(* Updating *)

let _write b start s =
  b._bytes <- _substring b._bytes 0 start ^ s ^ String._from b._bytes (start + _length s)

let _put b start s =
  if _outside (length b) start (_length s) then invalid_arg "index out of bounds"
  else _write b start s

let set b i c = _put b i (_repeat 1 c)
let unsafe_set b i c = set b i c

let fill b start count c =
  if _outside (length b) start count then invalid_arg "String.fill / Bytes.fill"
  else _write b start (_repeat count c)

let _blit name s from b start count =
  if _outside (_length s) from count || _outside (length b) start count then invalid_arg name
  else _write b start (_substring s from count)

let blit source from b start count = _blit "Bytes.blit" source._bytes from b start count
let blit_string s from b start count = _blit "String.blit / Bytes.blit_string" s from b start count
let unsafe_fill b start count c = fill b start count c
let unsafe_blit source from b start count = blit source from b start count
let unsafe_blit_string s from b start count = blit_string s from b start count

(* Iterating. Each byte is read when its turn comes, since the function may write to later ones. *)

let iteri f b = String.iteri (fun i _ -> f i (_byte b._bytes i)) b._bytes
let iter f b = iteri (fun _ c -> f c) b
let mapi f b = init (length b) (fun i -> f i (_byte b._bytes i))
let map f b = mapi (fun _ c -> f c) b
let to_seqi b = Seq.init (length b) (fun i -> i, _byte b._bytes i)
let to_seq b = Seq.init (length b) (fun i -> _byte b._bytes i)
let of_seq seq = of_string (String.of_seq seq)
let fold_left f acc b = Seq.fold_left f acc (to_seq b)
let for_all test b = Seq.for_all test (to_seq b)
let exists test b = Seq.exists test (to_seq b)

let fold_right f b acc =
  let rec from i acc = if i < 0 then acc else from (i - 1) (f (_byte b._bytes i) acc) in
  from (length b - 1) acc

(* Searching *)

let index b c = String.index b._bytes c
let index_opt b c = String.index_opt b._bytes c
let rindex b c = String.rindex b._bytes c
let rindex_opt b c = String.rindex_opt b._bytes c
let contains b c = String.contains b._bytes c
let index_from b i c = String.index_from b._bytes i c
let index_from_opt b i c = String.index_from_opt b._bytes i c
let rindex_from b i c = String.rindex_from b._bytes i c
let rindex_from_opt b i c = String.rindex_from_opt b._bytes i c
let contains_from b i c = String.contains_from b._bytes i c
let rcontains_from b i c = String.rcontains_from b._bytes i c

(* Binary integers *)

let get_uint8 b i = String.get_uint8 b._bytes i
let get_uint16_le b i = String.get_uint16_le b._bytes i
let get_uint16_be b i = String.get_uint16_be b._bytes i
let get_uint16_ne b i = String.get_uint16_ne b._bytes i
let get_int8 b i = String.get_int8 b._bytes i
let get_int16_le b i = String.get_int16_le b._bytes i
let get_int16_be b i = String.get_int16_be b._bytes i
let get_int16_ne b i = String.get_int16_ne b._bytes i
let set_uint8 b i n = _put b i (String._of_int8 n)
let set_uint16_le b i n = _put b i (String._of_int16_le n)
let set_uint16_be b i n = _put b i (String._of_int16_be n)
let set_uint16_ne b i n = _put b i (String._of_int16_le n)
let set_int8 b i n = _put b i (String._of_int8 n)
let set_int16_le b i n = _put b i (String._of_int16_le n)
let set_int16_be b i n = _put b i (String._of_int16_be n)
let set_int16_ne b i n = _put b i (String._of_int16_le n)
