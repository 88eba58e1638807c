# kind: symbolic
program: copy_twice.ml
query: asserts
expect: {verdict: holds}
