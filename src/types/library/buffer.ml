(* Buffers, which hold their contents and no spare room. *)

type t = private { mutable _contents : string }

let create (_ : int) = { _contents = "" }
let contents b = b._contents
let to_bytes b = { _bytes = b._contents }
let length b = _length b._contents
let clear b = b._contents <- ""
let reset b = clear b
let output_buffer (_ : out_channel) (_ : t) = ()
let nth b i = if i < 0 || i >= length b then invalid_arg "Buffer.nth" else _byte b._contents i

let sub b start count =
  if _outside (length b) start count then invalid_arg "Buffer.sub"
  else _substring b._contents start count

let blit b from target start count = Bytes._blit "Buffer.blit" b._contents from target start count

let truncate b count =
  if count < 0 || count > length b then invalid_arg "Buffer.truncate"
  else b._contents <- _substring b._contents 0 count

let add_string b s = b._contents <- b._contents ^ s
let add_char b c = add_string b (_repeat 1 c)
let add_bytes b bytes = add_string b bytes._bytes
let add_buffer b other = add_string b other._contents

let add_substring b s start count =
  if _outside (_length s) start count then invalid_arg "Buffer.add_substring/add_subbytes"
  else add_string b (_substring s start count)

let add_subbytes b bytes start count = add_substring b bytes._bytes start count

(* Replaces $name, $(name) and ${name}. A backslash keeps a dollar sign. *)
let add_substitute b value s =
  let size = _length s in
  let rec name_end i =
    if i = size then i
    else
      match _byte s i with 'a' .. 'z' | 'A' .. 'Z' | '0' .. '9' | '_' -> name_end (i + 1) | _ -> i
  in
  let rec closing left right i depth =
    if i = size then raise Not_found
    else if _byte s i = left then closing left right (i + 1) (depth + 1)
    else if _byte s i <> right then closing left right (i + 1) depth
    else if depth = 0 then i
    else closing left right (i + 1) (depth - 1)
  in
  let substitute start stop = add_string b (value (_substring s start (stop - start))) in
  let bracketed left right i = let stop = closing left right i 0 in substitute i stop; stop + 1 in
  let variable i =
    if i = size then raise Not_found
    else
      match _byte s i with
      | '(' -> bracketed '(' ')' (i + 1)
      | '{' -> bracketed '{' '}' (i + 1)
      | _ -> let stop = name_end (i + 1) in substitute i stop; stop
  in
  let rec from i =
    if i < size then
      match _byte s i with
      | '$' -> from (variable (i + 1))
      | '\\' when i + 1 < size ->
        if _byte s (i + 1) <> '$' then add_char b '\\';
        add_char b (_byte s (i + 1));
        from (i + 2)
      | c -> add_char b c; from (i + 1)
  in
  from 0

let rec _from b i () =
  if i >= length b then Seq.Nil else Seq.Cons ((i, _byte b._contents i), _from b (i + 1))

let to_seqi b = _from b 0
let to_seq b = Seq.map snd (_from b 0)
let add_seq b seq = Seq.iter (fun c -> add_char b c) seq
let of_seq seq = { _contents = String.of_seq seq }

let add_int8 b n = add_string b (String._of_int8 n)
let add_int16_le b n = add_string b (String._of_int16_le n)
let add_int16_be b n = add_string b (String._of_int16_be n)
let add_int16_ne b n = add_int16_le b n
let add_uint8 b n = add_int8 b n
let add_uint16_le b n = add_int16_le b n
let add_uint16_be b n = add_int16_be b n
let add_uint16_ne b n = add_int16_le b n
