(* A rate limiter. Each request that is refused costs 1. *)
module type CLOCK = sig val now : unit -> float end

module Limiter (Clock : CLOCK) = struct
  type t = { rate : float; burst : float; mutable tokens : float; mutable updated : float }

  let create ?(burst = 2.) ~rate () = { rate; burst; tokens = burst; updated = Clock.now () }

  let acquire ?(cost = 1.) t =
    let now = Clock.now () in
    t.tokens <- Float.min t.burst (t.tokens +. ((now -. t.updated) *. t.rate));
    t.updated <- now;
    if t.tokens >= cost then (t.tokens <- t.tokens -. cost; Ok ()) else Error (`Retry_after ((cost -. t.tokens) /. t.rate))
end

module Fake_clock = struct
  let time = ref 0.
  let now () = !time
  let advance dt = time := !time +. dt
end

let main () =
  let module L = Limiter (Fake_clock) in
  let limiter = L.create ~rate:0.5 () in
  for _ = 1 to 8 do
    Fake_clock.advance (float (Random.int 3));
    L.acquire limiter |> Result.iter_error (fun (`Retry_after s) -> Format.printf "retry in %.1fs@." s; reward 1.)
  done
