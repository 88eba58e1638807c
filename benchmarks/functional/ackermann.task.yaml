# kind: symbolic
program: ackermann.ml
query: asserts
expect: {verdict: holds}
