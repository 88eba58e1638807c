# kind: symbolic
program: mccarthy.ml
query: asserts
expect: {verdict: holds}
