# kind: symbolic
# It has `assert (n < -1)` for `assert (n < 0)`.
program: exception_guard_bug.ml
query: asserts
expect: {verdict: fails}
