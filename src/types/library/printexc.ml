(* Exceptions as text, which may be printed but not looked at. *)

type raw_backtrace = private Backtrace

let to_string (_ : exn) = _undefined_string "depend on the text of `Printexc.to_string`"
let get_backtrace () = _undefined_string "depend on the text of `Printexc.get_backtrace`"
let print_backtrace (_ : out_channel) = ()
let record_backtrace (_ : bool) = ()
let register_printer (_ : exn -> string option) = ()
let get_raw_backtrace () = Backtrace
let raw_backtrace_to_string (_ : raw_backtrace) = get_backtrace ()
let print_raw_backtrace (_ : out_channel) (_ : raw_backtrace) = ()
let raise_with_backtrace error (_ : raw_backtrace) = raise error
let print f x = f x
