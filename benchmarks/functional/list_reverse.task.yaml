# kind: symbolic
program: list_reverse.ml
query: asserts
expect: {verdict: holds}
