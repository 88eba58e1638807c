# kind: symbolic
# It has `step true m n m n` for `step true m n m (n - 1)`.
program: descent_pairs_bug.ml
query: asserts
expect: {verdict: fails}
