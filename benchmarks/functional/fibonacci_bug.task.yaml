# kind: symbolic
# It has `fib n >= n` for `fib n >= n - 1`.
program: fibonacci_bug.ml
query: asserts
expect: {verdict: fails}
