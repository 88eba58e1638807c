let () = unary "unsafe_chr" M.unsafe_chr (fun () -> below 256) see_int see_char

let () = once "escaped lowercase uppercase" (fun () ->
  for code = 0 to 255 do
    let c = M.chr code in
    see_string (M.escaped c); see_char (M.lowercase c); see_char (M.uppercase c)
  done)
