(* Recorded pairs of arguments descend in lexicographic order. *)
let rec step seen old_m old_n m n k =
  if seen then assert ((old_m > m && m >= 0) || (old_m >= m && old_n > n && n >= 0));
  if m = 0 then k (n + 1)
  else if n = 0 then step true m n (m - 1) 1 k
  else step true m n m (n - 1) (fun inner -> step true m n (m - 1) inner k)

let main () =
  let m = read_int () in
  let n = read_int () in
  if m >= 0 && n >= 0 then step false 0 0 m n (fun _ -> ())
