(* Reservoir sampling: item i replaces the kept one with probability 1/i. *)
let main n = for i = 2 to n do if Random.int i = 0 then emit "replace" done
