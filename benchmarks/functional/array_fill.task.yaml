# kind: symbolic
program: array_fill.ml
query: asserts
expect: {verdict: holds}
