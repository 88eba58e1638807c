# kind: symbolic
program: fibonacci.ml
query: asserts
expect: {verdict: holds}
