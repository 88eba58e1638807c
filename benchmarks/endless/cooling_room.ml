(* A room that loses half its excess heat in each step, and is sometimes heated. *)
let rec step heat =
  emit (if heat <= 3. then "mild" else "hot");
  step (heat /. 2. +. (if flip 0.5 then 2. else 0.))

let main heat = step heat
