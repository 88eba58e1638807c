(* One round of Miller and Rabin's test on a Carmichael number. *)
let rec pow_mod base e m =
  if e = 0 then 1
  else
    let half = pow_mod (base * base mod m) (e asr 1) m in
    if e land 1 = 1 then base * half mod m else half

let probably_prime n =
  let s = ref 0 and d = ref (n - 1) in
  while !d land 1 = 0 do d := !d lsr 1; incr s done;
  let x = ref (pow_mod (2 + Random.int (n - 3)) !d n) in
  let exception Passed in
  try
    if !x = 1 then raise Passed;
    for _ = 1 to !s do
      if !x = n - 1 then raise Passed;
      x := !x * !x mod n
    done;
    false
  with Passed -> true

let main () = emit (if probably_prime 561 then "prime" else "composite")
