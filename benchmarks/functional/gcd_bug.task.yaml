# kind: symbolic
# It has `d < b` for `d <= b`.
program: gcd_bug.ml
query: asserts
expect: {verdict: fails}
