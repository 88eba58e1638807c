# kind: symbolic
program: parity.ml
query: asserts
expect: {verdict: holds}
