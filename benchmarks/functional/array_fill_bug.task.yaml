# kind: symbolic
# It has `fill 1 size` for `fill 0 size`.
program: array_fill_bug.ml
query: asserts
expect: {verdict: fails}
