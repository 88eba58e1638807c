(* A branching process with n species. One of species i dies, or leaves two of other species.
   The chance of dying is chosen so that its line dies out with probability [extinction i]. *)
let extinction i = if i mod 3 = 0 then 0.5 else 2. /. 3.

let main n =
  let rec live i =
    let first = (i + 1) mod n and second = (2 * i + 1) mod n in
    let both = extinction first *. extinction second in
    if not (flip ((extinction i -. both) /. (1. -. both))) then begin
      live first;
      live second
    end
  in
  live 0
