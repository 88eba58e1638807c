let make_raw_backtrace = M.get_raw_backtrace
let see_raw_backtrace (_ : M.raw_backtrace) = note "backtrace"
let () = once "register_printer" (fun () -> M.register_printer (fun _ -> None))
