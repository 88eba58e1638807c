# kind: symbolic
program: sum_cps.ml
query: asserts
expect: {verdict: holds}
