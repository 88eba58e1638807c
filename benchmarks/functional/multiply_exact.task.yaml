# kind: symbolic
program: multiply_exact.ml
query: asserts
expect: {verdict: holds}
