(* Participants that miss the decision abort on their own, which is a fault. *)
module Participant = struct
  type state = Idle | Prepared | Done of [ `Commit | `Abort ]
  type t = { name : int; mutable state : state }

  let make name = { name; state = Idle }
  let prepare p = p.state <- Prepared; flip 0.9
  let to_string = function `Commit -> "commit" | `Abort -> "abort"

  let finish p decision =
    p.state <- Done decision;
    emit (String.concat "_" [ to_string decision; Int.to_string p.name ])
end

let with_retries ?(attempts = 2) f =
  let rec go n = n > 0 && (f () || go (n - 1)) in
  go attempts

let main () =
  let group = List.init 3 Participant.make in
  let decision = if List.for_all Participant.prepare group then `Commit else `Abort in
  group |> List.iter (fun (p : Participant.t) ->
    if with_retries (fun () -> flip 0.8) then Participant.finish p decision;
    if p.state = Prepared then Participant.finish p `Abort)
