# kind: symbolic
# It has `size <= room + 1` for `size <= room`.
program: array_copy_bug.ml
query: asserts
expect: {verdict: fails}
