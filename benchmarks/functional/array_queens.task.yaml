# kind: symbolic
program: array_queens.ml
query: asserts
expect: {verdict: holds}
