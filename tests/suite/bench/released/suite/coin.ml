let main () = assume (flip 0.25)
