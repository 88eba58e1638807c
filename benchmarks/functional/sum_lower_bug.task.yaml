# kind: symbolic
# It has `3 * n - 2` for `3 * n - 3`.
program: sum_lower_bug.ml
query: asserts
expect: {verdict: fails}
