# kind: symbolic
# It has `release (nested (n - 1) (if n = 9 then held else acquire held))` for `release (nested (n - 1) (acquire held))`.
program: lock_depth_bug.ml
query: asserts
expect: {verdict: fails}
