# kind: symbolic
# It has `= n + 2` for `= n + 4`.
program: twice_contexts_bug.ml
query: asserts
expect: {verdict: fails}
