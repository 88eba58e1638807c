# kind: symbolic
program: tree_insert.ml
query: asserts
expect: {verdict: holds}
