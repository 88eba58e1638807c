# kind: symbolic
program: array_maximum.ml
query: asserts
expect: {verdict: holds}
