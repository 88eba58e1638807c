# kind: symbolic
# It has `abs x :: append rest ys` for `x :: append rest ys`.
program: list_sum_append_bug.ml
query: asserts
expect: {verdict: fails}
