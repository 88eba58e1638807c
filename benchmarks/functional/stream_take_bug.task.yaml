# kind: symbolic
# It has `from (n - 1)` for `from (n + 1)`.
program: stream_take_bug.ml
query: asserts
expect: {verdict: fails}
