(* A few Metropolis steps on a small energy landscape. *)
let energy = [| 1.; 2.; 0.; 3. |]

let step ~temperature state =
  let n = Array.length energy in
  let proposal = (state + (if Random.bool () then 1 else n - 1)) mod n in
  let delta = energy.(proposal) -. energy.(state) in
  if delta <= 0. || flip (exp (-.delta /. temperature)) then proposal else state

let main () =
  let state = ref 0 in
  for k = 1 to 6 do state := step ~temperature:(2. /. sqrt (float_of_int k)) !state done;
  if !state = 2 then emit "ground"
