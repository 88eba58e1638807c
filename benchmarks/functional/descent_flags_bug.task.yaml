# kind: symbolic
# It has `walk seen before (n - 0)` for `walk seen before (n - 2)`.
program: descent_flags_bug.ml
query: asserts
expect: {verdict: fails}
