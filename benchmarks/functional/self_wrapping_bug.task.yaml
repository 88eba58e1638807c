# kind: symbolic
# It has `> 1)` for `>= 0)`.
program: self_wrapping_bug.ml
query: asserts
expect: {verdict: fails}
