# kind: symbolic
program: thunk_pairs.ml
query: asserts
expect: {verdict: holds}
