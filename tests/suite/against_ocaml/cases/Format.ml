let make_formatter () = M.std_formatter
let see_formatter (_ : M.formatter) = note "formatter"
let printer _ n = see_int n

let () = once "printf eprintf fprintf kfprintf ifprintf ikfprintf" (fun () ->
  M.printf "@[<v 2>%d@ %a@]@." 1 printer 2;
  M.eprintf "%a@,%a" printer 3 printer 4;
  M.fprintf M.err_formatter "%t" see_formatter;
  see_int (M.kfprintf (fun _ -> 5) M.std_formatter "%a" printer 6);
  M.ifprintf M.std_formatter "%a" printer 7;
  see_int (M.ikfprintf (fun _ -> 8) M.std_formatter "%a" printer 9))

let () = once "sprintf ksprintf asprintf kasprintf" (fun () ->
  see_string (M.sprintf "%d and %s" 1 "b");
  see_string (M.asprintf "%5.2f\n" 0.5);
  M.ksprintf see_string "%c" 'c';
  M.kasprintf see_string "%B" true;
  ignore (M.asprintf "@[%a@]" printer 2))

let () = once "separators" (fun () ->
  M.pp_print_list ~pp_sep:(fun _ () -> note ",") printer M.std_formatter [1; 2; 3];
  M.pp_print_option ~none:(fun _ () -> note "none") printer M.std_formatter None)
