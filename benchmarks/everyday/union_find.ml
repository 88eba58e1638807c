(* Random edges are added until five nodes are connected. *)
module Uf : sig
  type t
  val make : int -> t
  val union : t -> int -> int -> unit
  val classes : t -> int
end = struct
  type t = { parent : int array; rank : int array; mutable classes : int }

  let make n = { parent = Array.init n (fun i -> i); rank = Array.make n 0; classes = n }

  let rec find t i =
    let p = t.parent.(i) in
    if p = i then i else begin
      let root = find t p in
      t.parent.(i) <- root;
      root
    end

  let union t a b =
    let a = find t a and b = find t b in
    if a <> b then begin
      t.classes <- t.classes - 1;
      match compare t.rank.(a) t.rank.(b) with
      | -1 -> t.parent.(a) <- b
      | 1 -> t.parent.(b) <- a
      | _ -> t.parent.(b) <- a; t.rank.(a) <- t.rank.(a) + 1
    end

  let classes { classes; _ } = classes
end

let main () =
  let uf = Uf.make 5 in
  while Uf.classes uf > 1 do
    reward 1.;
    let a = Random.int 5 in
    Uf.union uf a (Random.int 5)
  done
