(* Reservoir sampling of two letters from a sequence. *)
let sample k seq =
  let kept = Array.make k None in
  let _ : int =
    Seq.fold_left
      (fun seen x ->
        let slot = if seen < k then seen else Random.int (seen + 1) in
        if slot < k then kept.(slot) <- Some x;
        succ seen)
      0 seq
  in
  Array.to_list kept |> List.filter_map Fun.id

let letters = Seq.unfold (fun c -> if c > 'f' then None else Some (c, Char.chr (Char.code c + 1))) 'a'
let main () = sample 2 letters |> List.iter (fun c -> emit (Printf.sprintf "kept_%c" c))
