(* A sum with continuations is at least its last term. *)
let rec sum n k = if n <= 0 then k 0 else sum (n - 1) (fun rest -> k (rest + n))

let main n = sum n (fun total -> assert (total >= n))
