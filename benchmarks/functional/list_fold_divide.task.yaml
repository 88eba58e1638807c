# kind: symbolic
program: list_fold_divide.ml
query: asserts
expect: {verdict: holds}
