# kind: symbolic
program: descent_flags.ml
query: asserts
expect: {verdict: holds}
