# kind: symbolic
# It has `down n 1` for `down n 0`.
program: sum_two_ways_bug.ml
query: asserts
expect: {verdict: fails}
