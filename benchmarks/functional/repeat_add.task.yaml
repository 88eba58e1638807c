# kind: symbolic
program: repeat_add.ml
query: asserts
expect: {verdict: holds}
