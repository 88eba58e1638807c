# kind: symbolic
program: array_search.ml
query: asserts
expect: {verdict: holds}
