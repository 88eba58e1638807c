# kind: symbolic
program: list_maximum.ml
query: asserts
expect: {verdict: holds}
