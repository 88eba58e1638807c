(* A random soup on a small torus, two generations later. *)
let size = 3

let neighbours grid x y =
  let count = ref 0 in
  for dx = -1 to 1 do
    for dy = -1 to 1 do
      if (dx, dy) <> (0, 0) && grid.((x + dx + size) mod size).((y + dy + size) mod size) then incr count
    done
  done;
  !count

let next grid =
  Array.mapi (fun x -> Array.mapi (fun y alive -> match neighbours grid x y with 3 -> true | 2 -> alive | _ -> false)) grid

let show grid =
  Array.iter (fun row -> Array.iter (fun c -> print_char (if c then '#' else '.')) row; print_newline ()) grid

let main () =
  let grid = Array.make_matrix size size false in
  Array.iter (fun row -> Array.iteri (fun y _ -> row.(y) <- flip 0.3) row) grid;
  let last = next (next grid) in
  show last;
  if not (Array.exists (Array.mem true) last) then emit "extinct"
