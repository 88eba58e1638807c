# kind: symbolic
# It has `b >= -1 then` for `b >= 0 then`.
program: multiply_exact_bug.ml
query: asserts
expect: {verdict: fails}
