# kind: symbolic
# It has `(n - 2)` for `(n - 1)`.
program: list_fold_bound_bug.ml
query: asserts
expect: {verdict: fails}
