# kind: symbolic
# It has `= a + a` for `= a + b`.
program: church_bug.ml
query: asserts
expect: {verdict: fails}
