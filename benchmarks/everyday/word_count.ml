(* The count of the commonest word in a sentence of random words. *)
module StringMap = Map.Make (String)

let vocabulary = [ "The"; "the"; "cat,"; "Cat"; "sat." ]
let pick xs = List.nth xs (Random.int (List.length xs))

let normalise word =
  String.lowercase_ascii word |> String.to_seq |> Seq.filter (fun c -> 'a' <= c && c <= 'z') |> String.of_seq

let main () =
  let text = Buffer.create 80 in
  for _ = 1 to 4 do Printf.bprintf text "%s " (pick vocabulary) done;
  let counts =
    Buffer.contents text |> String.trim |> String.split_on_char ' ' |> List.map normalise
    |> List.fold_left (fun m w -> StringMap.(add w (1 + try find w m with Not_found -> 0) m)) StringMap.empty
  in
  StringMap.iter (Printf.printf "%-8s %3d\n") counts;
  reward (float (StringMap.fold (fun _ -> max) counts 0))
