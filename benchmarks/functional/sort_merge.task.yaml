# kind: symbolic
program: sort_merge.ml
query: asserts
expect: {verdict: holds}
