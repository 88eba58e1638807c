(* Cuckoo hashing with ideal hash functions. *)
exception Cycle

let memoize f =
  let known = Hashtbl.create 17 in
  fun x ->
    try Hashtbl.find known x
    with Not_found -> let y = f x in Hashtbl.replace known x y; y

let main () =
  let size = 3 in
  let tables = Array.init 2 (fun _ -> Array.make size None) in
  let hashes = Array.init 2 (fun _ -> memoize (fun (_ : string) -> Random.int size)) in
  let rec insert ?(side = 0) ?(kicks = 0) key =
    if kicks > 6 then raise_notrace Cycle;
    let slot = hashes.(side) key in
    let old = tables.(side).(slot) in
    tables.(side).(slot) <- Some key;
    Option.iter (fun key -> insert ~side:(1 - side) ~kicks:(kicks + 1) key) old
  in
  try List.iter insert [ "ant"; "bee"; "cat"; "dog" ] with Cycle -> emit "rehash"
