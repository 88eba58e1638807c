# kind: symbolic
# It has `(x - 1)` for `(x - 2)`.
program: shifted_check_bug.ml
query: asserts
expect: {verdict: fails}
