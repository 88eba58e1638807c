# kind: symbolic
program: tree_height.ml
query: asserts
expect: {verdict: holds}
