# kind: symbolic
# It has `n mod 4 = 0` for `n mod 2 = 0`.
program: parity_bug.ml
query: asserts
expect: {verdict: fails}
