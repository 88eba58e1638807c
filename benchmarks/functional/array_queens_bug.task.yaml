# kind: symbolic
# It has `row = size` for `row + 1 = size`.
program: array_queens_bug.ml
query: asserts
expect: {verdict: fails}
