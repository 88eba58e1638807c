# kind: symbolic
# It has `n <= 102` for `n <= 101`.
program: mccarthy_cps_bug.ml
query: asserts
expect: {verdict: fails}
