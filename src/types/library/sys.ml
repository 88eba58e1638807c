(* The constants of a 64-bit OCaml. *)

exception Break

let word_size = 64
let int_size = 63
let big_endian = false
let max_array_length = 18014398509481983
let max_floatarray_length = 18014398509481983
let max_string_length = 144115188075855863
let opaque_identity x = x
let time () = float (_undefined_int "depend on the clock that `Sys.time` reads")
