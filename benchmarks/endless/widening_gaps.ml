(* Each pause is one tick longer than the one before. *)
let rec pause left = if left <> 0 then (emit "tick"; pause (left - 1))
let rec beat gap = emit "beat"; pause gap; beat (gap + 1)

let main n = beat n
