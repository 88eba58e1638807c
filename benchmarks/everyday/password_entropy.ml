(* The entropy, in bits, of a random string of three letters. *)
let alphabet = "abc"
let generate n = String.init n (fun _ -> alphabet.[Random.int (String.length alphabet)])

let entropy s =
  let counts = Array.make 256 0 in
  String.iter (fun c -> counts.(int_of_char c) <- counts.(int_of_char c) + 1) s;
  let n = float (String.length s) in
  Array.fold_left (fun h k -> if k = 0 then h else let p = float k /. n in h -. (p *. Float.log2 p)) 0. counts

let () = reward (entropy (generate 3))
