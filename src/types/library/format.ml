(* Pretty-printing, which does nothing but call the printers that it is given. *)

type formatter = private Formatter

let std_formatter = Formatter
let err_formatter = Formatter
let formatter_of_out_channel (_ : out_channel) = Formatter

let kfprintf finish (out : formatter) format = Printf._print finish out format
let fprintf out format = kfprintf ignore out format
let printf format = fprintf std_formatter format
let eprintf format = fprintf err_formatter format
let ikfprintf finish (out : formatter) format = Printf.ikfprintf finish out format
let ifprintf out (format : ('a, formatter, unit) format) = ikfprintf ignore out format

(* The text is known only where nothing has to be laid out. *)
let _laid_out () = _undefined_string "depend on a text that `Format` lays out"
let _text_of format text = if String.contains format._text '@' then _laid_out () else text
let ksprintf finish format = Printf.ksprintf (fun text -> finish (_text_of format text)) format
let sprintf format = ksprintf (fun text -> text) format

let kasprintf finish format =
  let print _ printer = let () = printer Formatter in _laid_out () in
  format._run print "" (fun text -> finish (_text_of format text))

let asprintf format = kasprintf (fun text -> text) format

let pp_print_string (_ : formatter) (_ : string) = ()
let pp_print_text (_ : formatter) (_ : string) = ()
let pp_print_bytes (_ : formatter) (_ : bytes) = ()
let pp_print_int (_ : formatter) (_ : int) = ()
let pp_print_float (_ : formatter) (_ : float) = ()
let pp_print_char (_ : formatter) (_ : char) = ()
let pp_print_bool (_ : formatter) (_ : bool) = ()
let pp_print_space (_ : formatter) () = ()
let pp_print_cut (_ : formatter) () = ()
let pp_print_break (_ : formatter) (_ : int) (_ : int) = ()
let pp_print_newline (_ : formatter) () = ()
let pp_force_newline (_ : formatter) () = ()
let pp_print_flush (_ : formatter) () = ()
let pp_open_box (_ : formatter) (_ : int) = ()
let pp_open_hbox (_ : formatter) () = ()
let pp_open_vbox (_ : formatter) (_ : int) = ()
let pp_open_hvbox (_ : formatter) (_ : int) = ()
let pp_open_hovbox (_ : formatter) (_ : int) = ()
let pp_close_box (_ : formatter) () = ()
let pp_set_margin (_ : formatter) (_ : int) = ()

let pp_print_list ?(pp_sep = pp_print_cut) print out xs =
  match xs with
  | [] -> ()
  | first :: rest ->
    let () = print out first in
    List.iter (fun x -> pp_sep out (); print out x) rest

let pp_print_seq ?(pp_sep = pp_print_cut) print out seq =
  match seq () with
  | Seq.Nil -> ()
  | Seq.Cons (first, rest) ->
    let () = print out first in
    Seq.iter (fun x -> pp_sep out (); print out x) rest

let pp_print_array ?pp_sep print out a = pp_print_seq ?pp_sep print out (Array.to_seq a)

let pp_print_option ?(none = fun _ () -> ()) print (out : formatter) o =
  match o with None -> none out () | Some x -> print out x

let pp_print_result ~ok ~error (out : formatter) r : unit =
  match r with Ok x -> ok out x | Error e -> error out e

let print_string (_ : string) = ()
let print_int (_ : int) = ()
let print_float (_ : float) = ()
let print_char (_ : char) = ()
let print_bool (_ : bool) = ()
let print_space () = ()
let print_cut () = ()
let print_break (_ : int) (_ : int) = ()
let print_newline () = ()
let force_newline () = ()
let print_flush () = ()
let open_box (_ : int) = ()
let open_hbox () = ()
let open_vbox (_ : int) = ()
let open_hvbox (_ : int) = ()
let open_hovbox (_ : int) = ()
let close_box () = ()
let set_margin (_ : int) = ()
