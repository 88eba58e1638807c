# kind: symbolic
program: factorial.ml
query: asserts
expect: {verdict: holds}
