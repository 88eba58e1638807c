# kind: symbolic
program: twice_contexts.ml
query: asserts
expect: {verdict: holds}
