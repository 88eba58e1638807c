# kind: symbolic
program: sum_lower.ml
query: asserts
expect: {verdict: holds}
