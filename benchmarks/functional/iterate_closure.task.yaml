# kind: symbolic
program: iterate_closure.ml
query: asserts
expect: {verdict: holds}
