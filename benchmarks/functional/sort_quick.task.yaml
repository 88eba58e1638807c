# kind: symbolic
program: sort_quick.ml
query: asserts
expect: {verdict: holds}
