# kind: symbolic
program: descent_pairs.ml
query: asserts
expect: {verdict: holds}
