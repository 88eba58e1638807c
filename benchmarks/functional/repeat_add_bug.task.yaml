# kind: symbolic
# It has `step >= 0` for `step > 0`.
program: repeat_add_bug.ml
query: asserts
expect: {verdict: fails}
