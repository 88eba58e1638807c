# kind: symbolic
# It has `largest 1 size` for `largest 0 size`.
program: array_maximum_bug.ml
query: asserts
expect: {verdict: fails}
