# kind: symbolic
# It has `right` for `(bump right)`.
program: thunk_pairs_bug.ml
query: asserts
expect: {verdict: fails}
