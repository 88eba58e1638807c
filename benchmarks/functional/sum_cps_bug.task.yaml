# kind: symbolic
# It has `total > n` for `total >= n`.
program: sum_cps_bug.ml
query: asserts
expect: {verdict: fails}
