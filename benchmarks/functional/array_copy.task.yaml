# kind: symbolic
program: array_copy.ml
query: asserts
expect: {verdict: holds}
