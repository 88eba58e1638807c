# kind: symbolic
# It has `n < -1` for `n <= 0`.
program: list_closures_bug.ml
query: asserts
expect: {verdict: fails}
