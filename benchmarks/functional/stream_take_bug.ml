(* A faulty twin of stream_take.ml. *)
type stream = Next of int * (unit -> stream)

let rec from n = Next (n, fun () -> from (n - 1))
let rec map f (Next (x, rest)) = Next (f x, fun () -> map f (rest ()))
let rec nth (Next (x, rest)) i = if i <= 0 then x else nth (rest ()) (i - 1)

let main start i = assert (nth (map (fun x -> 2 * x) (from start)) i >= 2 * start)
