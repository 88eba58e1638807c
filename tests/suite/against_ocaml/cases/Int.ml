let () = shift "shift_left" M.shift_left 10
let () = shift "shift_right" M.shift_right 63
let () = shift "shift_right_logical" M.shift_right_logical 63
