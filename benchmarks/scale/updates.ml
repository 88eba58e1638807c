(* Counts n keys in a thousand buckets, and then looks at one of those at random. *)
let main n =
  let buckets = Array.make 1000 0 in
  for key = 1 to n do
    let i = key * 7 mod 1000 in
    buckets.(i) <- buckets.(i) + 1
  done;
  reward (float buckets.(Random.int 1000))
