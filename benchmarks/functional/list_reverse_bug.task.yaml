# kind: symbolic
# It has `n >= 0` for `n > 0`.
program: list_reverse_bug.ml
query: asserts
expect: {verdict: fails}
