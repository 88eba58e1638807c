# kind: symbolic
# It has `= x + n + 1` for `= x + n`.
program: iterate_closure_bug.ml
query: asserts
expect: {verdict: fails}
