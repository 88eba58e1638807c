(* Exceptions as text, which may be printed but not looked at. *)

let to_string (_ : exn) = _undefined_string "depend on the text of `Printexc.to_string`"
let get_backtrace () = _undefined_string "depend on the text of `Printexc.get_backtrace`"
let print_backtrace (_ : out_channel) = ()
let record_backtrace (_ : bool) = ()
let register_printer (_ : exn -> string option) = ()
