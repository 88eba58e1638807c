# kind: symbolic
program: sum_two_ways.ml
query: asserts
expect: {verdict: holds}
