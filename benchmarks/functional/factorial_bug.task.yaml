# kind: symbolic
# It has `fact n > n` for `fact n >= n`.
program: factorial_bug.ml
query: asserts
expect: {verdict: fails}
