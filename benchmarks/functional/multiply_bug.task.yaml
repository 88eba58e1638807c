# kind: symbolic
# It has `n < times n n` for `n <= times n n`.
program: multiply_bug.ml
query: asserts
expect: {verdict: fails}
