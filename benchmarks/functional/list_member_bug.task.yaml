# kind: symbolic
# It has `n >= 0` for `n > 0`.
program: list_member_bug.ml
query: asserts
expect: {verdict: fails}
