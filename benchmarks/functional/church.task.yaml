# kind: symbolic
program: church.ml
query: asserts
expect: {verdict: holds}
