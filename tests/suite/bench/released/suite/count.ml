let rec count n = assert (n <> -7); if choose () then count (n + 1)
let main start = count start
