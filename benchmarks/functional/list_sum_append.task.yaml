# kind: symbolic
program: list_sum_append.ml
query: asserts
expect: {verdict: holds}
