# kind: symbolic
program: array_bubble.ml
query: asserts
expect: {verdict: holds}
