(* To be opened, for tables, maps and sets with labels. *)

module Hashtbl = struct
  type ('k, 'v) t = ('k, 'v) Stdlib.Hashtbl.t

  let create ?random size = Stdlib.Hashtbl.create ?random size
  let clear table = Stdlib.Hashtbl.clear table
  let reset table = Stdlib.Hashtbl.reset table
  let copy table = Stdlib.Hashtbl.copy table
  let length table = Stdlib.Hashtbl.length table
  let stats table = Stdlib.Hashtbl.stats table
  let rebuild ?random table = Stdlib.Hashtbl.rebuild ?random table
  let randomize () = ()
  let hash x = Stdlib.Hashtbl.hash x
  let find table key = Stdlib.Hashtbl.find table key
  let find_opt table key = Stdlib.Hashtbl.find_opt table key
  let find_all table key = Stdlib.Hashtbl.find_all table key
  let mem table key = Stdlib.Hashtbl.mem table key
  let add table ~key ~data = Stdlib.Hashtbl.add table key data
  let remove table key = Stdlib.Hashtbl.remove table key
  let replace table ~key ~data = Stdlib.Hashtbl.replace table key data
  let iter ~f table = Stdlib.Hashtbl.iter (fun key data -> f ~key ~data) table
  let fold ~f table ~init = Stdlib.Hashtbl.fold (fun key data acc -> f ~key ~data acc) table init

  let filter_map_inplace ~f table =
    Stdlib.Hashtbl.filter_map_inplace (fun key data -> f ~key ~data) table

  let to_seq table = Stdlib.Hashtbl.to_seq table
  let to_seq_keys table = Stdlib.Hashtbl.to_seq_keys table
  let to_seq_values table = Stdlib.Hashtbl.to_seq_values table
  let add_seq table seq = Stdlib.Hashtbl.add_seq table seq
  let replace_seq table seq = Stdlib.Hashtbl.replace_seq table seq
  let of_seq seq = Stdlib.Hashtbl.of_seq seq

  module type HashedType = Stdlib.Hashtbl.HashedType

  module type S = sig
    include Stdlib.Hashtbl.S

    val add : 'a t -> key:key -> data:'a -> unit
    val replace : 'a t -> key:key -> data:'a -> unit
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'b -> 'b) -> 'a t -> init:'b -> 'b
    val filter_map_inplace : f:(key:key -> data:'a -> 'a option) -> 'a t -> unit
  end

  module Make (Key : HashedType) = struct
    include Stdlib.Hashtbl.Make (Key)

    let add table ~key ~data = add table key data
    let replace table ~key ~data = replace table key data
    let iter ~f table = iter (fun key data -> f ~key ~data) table
    let fold ~f table ~init = fold (fun key data acc -> f ~key ~data acc) table init
    let filter_map_inplace ~f table = filter_map_inplace (fun key data -> f ~key ~data) table
  end
end

module Map = struct
  module type OrderedType = Stdlib.Map.OrderedType

  module type S = sig
    include Stdlib.Map.S

    val add : key:key -> data:'a -> 'a t -> 'a t
    val add_to_list : key:key -> data:'a -> 'a list t -> 'a list t
    val update : key:key -> f:('a option -> 'a option) -> 'a t -> 'a t
    val find_first : f:(key -> bool) -> 'a t -> key * 'a
    val find_first_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val find_last : f:(key -> bool) -> 'a t -> key * 'a
    val find_last_opt : f:(key -> bool) -> 'a t -> (key * 'a) option
    val iter : f:(key:key -> data:'a -> unit) -> 'a t -> unit
    val fold : f:(key:key -> data:'a -> 'b -> 'b) -> 'a t -> init:'b -> 'b
    val for_all : f:(key -> 'a -> bool) -> 'a t -> bool
    val exists : f:(key -> 'a -> bool) -> 'a t -> bool
    val map : f:('a -> 'b) -> 'a t -> 'b t
    val mapi : f:(key -> 'a -> 'b) -> 'a t -> 'b t
    val filter : f:(key -> 'a -> bool) -> 'a t -> 'a t
    val filter_map : f:(key -> 'a -> 'b option) -> 'a t -> 'b t
    val partition : f:(key -> 'a -> bool) -> 'a t -> 'a t * 'a t
    val merge : f:(key -> 'a option -> 'b option -> 'c option) -> 'a t -> 'b t -> 'c t
    val union : f:(key -> 'a -> 'a -> 'a option) -> 'a t -> 'a t -> 'a t
    val compare : cmp:('a -> 'a -> int) -> 'a t -> 'a t -> int
    val equal : cmp:('a -> 'a -> bool) -> 'a t -> 'a t -> bool
  end

  module Make (Key : OrderedType) = struct
    include Stdlib.Map.Make (Key)

    let add ~key ~data m = add key data m
    let add_to_list ~key ~data m = add_to_list key data m
    let update ~key ~f m = update key f m
    let find_first ~f m = find_first f m
    let find_first_opt ~f m = find_first_opt f m
    let find_last ~f m = find_last f m
    let find_last_opt ~f m = find_last_opt f m
    let iter ~f m = iter (fun key data -> f ~key ~data) m
    let fold ~f m ~init = fold (fun key data acc -> f ~key ~data acc) m init
    let for_all ~f m = for_all f m
    let exists ~f m = exists f m
    let map ~f m = map f m
    let mapi ~f m = mapi f m
    let filter ~f m = filter f m
    let filter_map ~f m = filter_map f m
    let partition ~f m = partition f m
    let merge ~f a b = merge f a b
    let union ~f a b = union f a b
    let compare ~cmp a b = compare cmp a b
    let equal ~cmp a b = equal cmp a b
  end
end

module Set = struct
  module type OrderedType = Stdlib.Set.OrderedType

  module type S = sig
    include Stdlib.Set.S

    val find_first : f:(elt -> bool) -> t -> elt
    val find_first_opt : f:(elt -> bool) -> t -> elt option
    val find_last : f:(elt -> bool) -> t -> elt
    val find_last_opt : f:(elt -> bool) -> t -> elt option
    val iter : f:(elt -> unit) -> t -> unit
    val fold : f:(elt -> 'a -> 'a) -> t -> init:'a -> 'a
    val for_all : f:(elt -> bool) -> t -> bool
    val exists : f:(elt -> bool) -> t -> bool
    val map : f:(elt -> elt) -> t -> t
    val filter : f:(elt -> bool) -> t -> t
    val filter_map : f:(elt -> elt option) -> t -> t
    val partition : f:(elt -> bool) -> t -> t * t
  end

  module Make (Element : OrderedType) = struct
    include Stdlib.Set.Make (Element)

    let find_first ~f s = find_first f s
    let find_first_opt ~f s = find_first_opt f s
    let find_last ~f s = find_last f s
    let find_last_opt ~f s = find_last_opt f s
    let iter ~f s = iter f s
    let fold ~f s ~init = fold f s init
    let for_all ~f s = for_all f s
    let exists ~f s = exists f s
    let map ~f s = map f s
    let filter ~f s = filter f s
    let filter_map ~f s = filter_map f s
    let partition ~f s = partition f s
  end
end
