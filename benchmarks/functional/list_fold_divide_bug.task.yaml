# kind: symbolic
# It has `if x >= 0` for `if x > 0`.
program: list_fold_divide_bug.ml
query: asserts
expect: {verdict: fails}
