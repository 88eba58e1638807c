# kind: symbolic
program: list_fold_bound.ml
query: asserts
expect: {verdict: holds}
