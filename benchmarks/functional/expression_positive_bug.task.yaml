# kind: symbolic
# It has `Number n` for `Number (abs n)`.
program: expression_positive_bug.ml
query: asserts
expect: {verdict: fails}
