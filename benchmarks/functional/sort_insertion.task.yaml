# kind: symbolic
program: sort_insertion.ml
query: asserts
expect: {verdict: holds}
