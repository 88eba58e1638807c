let () = case "sprintf" (fun () ->
  let n = make_int () in
  let x = make_float () in
  let s = make_string () in
  let c = make_char () in
  let b = make_bool () in
  let width = below 12 - 4 in
  List.iter see_string
    [ M.sprintf "%d|%i|%5d|%-5d|%05d|%+d|% d|%.3d|%*d" n n n n n n n n width n;
      M.sprintf "%u|%x|%X|%o|%#x|%#o|%08x|%#d" n n n n n n n (n * 1000);
      M.sprintf "%f|%.2f|%8.1f|%-8.0f|%+f|%08.2f|%.*f" x x x x x x (abs width) x;
      M.sprintf "%e|%.2E|%g|%G|%.2g|%F|%h" x x x x x x x;
      M.sprintf "%s|%S|%7s|%-7s|%9S|%*s" s s s s s width s;
      M.sprintf "%c|%C|%b|%B|%7B|%-7b|%%|%!|%@|%,@[@]" c c b b b b;
      M.sprintf "%a|%t" (fun () n -> string_of_int (n + 1)) n (fun () -> s) ])

let printer _ n = see_int n
let thunk _ = note "thunk"
let adds b n = see_buffer b; Buffer.add_string b (string_of_int n); if n = 0 then raise Exit

let () = once "printf eprintf fprintf kfprintf" (fun () ->
  M.printf "%d %a %t" 1 printer 2 thunk;
  M.eprintf "%a%a" printer 3 printer 4;
  let waits = M.fprintf stdout "%a %d" printer 5 in
  note "not yet"; waits 6; waits 7;
  see_int (M.kfprintf (fun out -> see_out_channel out; 8) stderr "%t%s" thunk ""))

let () = once "ifprintf ikfprintf ibprintf ikbprintf" (fun () ->
  let b = Buffer.create 0 in
  M.ifprintf stdout "%d %a %t" 1 printer 2 thunk;
  see_int (M.ikfprintf (fun n -> n + 1) 3 "%a" printer 4);
  M.ibprintf b "x%a" adds 5;
  M.ikbprintf see_buffer b "y%d" 6)

let () = once "ksprintf kprintf" (fun () ->
  see_int (M.ksprintf String.length "%d-%s" 10 "abc");
  outcome see_int (fun () -> M.kprintf failwith "code %d" 7))

let () = once "bprintf kbprintf" (fun () ->
  let b = Buffer.create 0 in
  M.bprintf b "a%db%ac%ad" 1 adds 2 adds 3;
  outcome see_unit (fun () -> M.bprintf b ("e" ^^ "f%ag") adds 0);
  M.kbprintf see_buffer b "%t!" (fun _ -> Buffer.add_char b 'h'))
