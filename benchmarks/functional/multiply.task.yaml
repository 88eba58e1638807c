# kind: symbolic
program: multiply.ml
query: asserts
expect: {verdict: holds}
