# kind: symbolic
program: list_nth.ml
query: asserts
expect: {verdict: holds}
