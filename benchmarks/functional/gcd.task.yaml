# kind: symbolic
program: gcd.ml
query: asserts
expect: {verdict: holds}
