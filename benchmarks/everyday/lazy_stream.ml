(* A stream of dice is drawn on demand, and read twice. *)
type 'a stream = Cons of 'a * 'a stream Lazy.t

let rec dice () = Cons (1 + Random.int 3, lazy (dice ()))
let rec take n (Cons (x, rest)) = if n = 1 then [ x ] else x :: take (n - 1) (Lazy.force rest)
let second (Cons (_, lazy (Cons (x, _)))) = x

let main () =
  let s = dice () in
  let best = List.fold_left max 0 (take 3 s) in
  assert (second s <= best);
  reward (float (best - second s))
