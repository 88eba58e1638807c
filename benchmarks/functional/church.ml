(* Church numerals add up. *)
let zero _ x = x
let next numeral f x = f (numeral f x)
let rec numeral n = if n <= 0 then zero else next (numeral (n - 1))
let plus first second f x = first f (second f x)

let main a b = if a >= 0 && b >= 0 then assert (plus (numeral a) (numeral b) succ 0 = a + b)
