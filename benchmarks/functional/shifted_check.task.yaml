# kind: symbolic
program: shifted_check.ml
query: asserts
expect: {verdict: holds}
