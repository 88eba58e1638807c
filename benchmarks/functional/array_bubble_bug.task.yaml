# kind: symbolic
# It has `i >= limit` for `i + 1 >= limit`.
program: array_bubble_bug.ml
query: asserts
expect: {verdict: fails}
