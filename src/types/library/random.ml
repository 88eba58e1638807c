(* Random choices. Each is fresh, so seeds are ignored. *)

let bool () = flip 0.5
let int bound = if bound <= 0 then invalid_arg "Random.int" else uniform_int 0 (bound - 1)
let full_int bound = if bound <= 0 then invalid_arg "Random.full_int" else uniform_int 0 (bound - 1)
let bits () = uniform_int 0 1073741823

let int_in_range ~min ~max =
  if min > max then invalid_arg "Random.int_in_range" else uniform_int min max

let init (_ : int) = ()
let full_init (_ : int array) = ()
let self_init () = ()

(* There is no [copy], whose choices would have to repeat the original's. *)
module State = struct
  type t = private Generator

  let make (_ : int array) = Generator
  let make_self_init () = Generator
  let bool (_ : t) = bool ()
  let int (_ : t) bound = int bound
  let full_int (_ : t) bound = full_int bound
  let bits (_ : t) = bits ()
  let int_in_range (_ : t) ~min ~max = int_in_range ~min ~max
end
