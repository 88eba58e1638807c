# kind: symbolic
program: list_length.ml
query: asserts
expect: {verdict: holds}
