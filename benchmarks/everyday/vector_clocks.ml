(* Two of three replicas' clocks may be incomparable after some gossip. *)
open StdLabels

module Clock = struct
  type t = int array
  let zero n : t = Array.make n 0
  let tick c i = c.(i) <- succ c.(i)
  let merge ~into c = Array.iteri c ~f:(fun i v -> into.(i) <- max into.(i) v)
  let ( <= ) a b = Array.for_all2 a b ~f:Stdlib.( <= )
  let to_string c = "[" ^ String.concat ~sep:";" (List.map ~f:string_of_int (Array.to_list c)) ^ "]"
end

let main () =
  let clocks = Array.init 3 ~f:(fun _ -> Clock.zero 3) in
  for _ = 1 to 3 do
    let i = Random.int 3 in
    Clock.tick clocks.(i) i;
    if flip 0.7 then Clock.merge ~into:clocks.((i + 1) mod 3) clocks.(i)
  done;
  match clocks with
  | [| a; b; _ |] when not Clock.(a <= b || b <= a) ->
    prerr_endline (Clock.to_string a ^ " || " ^ Clock.to_string b);
    emit "concurrent"
  | _ -> ()
