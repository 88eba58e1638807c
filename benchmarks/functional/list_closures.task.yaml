# kind: symbolic
program: list_closures.ml
query: asserts
expect: {verdict: holds}
