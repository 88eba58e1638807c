# kind: symbolic
# It has `size` for `(size - 1)`.
program: array_search_bug.ml
query: asserts
expect: {verdict: fails}
