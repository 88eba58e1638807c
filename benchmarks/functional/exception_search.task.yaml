# kind: symbolic
program: exception_search.ml
query: asserts
expect: {verdict: holds}
