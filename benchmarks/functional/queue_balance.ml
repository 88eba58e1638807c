(* A queue of two lists gives back as many elements as it was given. *)
let push x (front, back) = (front, x :: back)

let rec pop = function
  | [], [] -> failwith "empty"
  | [], back -> pop (List.rev back, [])
  | _ :: front, back -> (front, back)

let rec fill n queue = if n <= 0 then queue else fill (n - 1) (push n queue)
let rec drain queue n = if n > 0 then drain (pop queue) (n - 1)

let main n = drain (fill n ([], [])) n
