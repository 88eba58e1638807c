# kind: symbolic
program: exception_guard.ml
query: asserts
expect: {verdict: holds}
