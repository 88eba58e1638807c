# kind: symbolic
# It has `assert (ack m n > n + 1)` for `assert (ack m n > n)`.
program: ackermann_bug.ml
query: asserts
expect: {verdict: fails}
