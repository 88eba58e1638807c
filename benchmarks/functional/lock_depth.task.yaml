# kind: symbolic
program: lock_depth.ml
query: asserts
expect: {verdict: holds}
