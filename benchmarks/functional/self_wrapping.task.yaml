# kind: symbolic
program: self_wrapping.ml
query: asserts
expect: {verdict: holds}
