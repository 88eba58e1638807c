# kind: symbolic
# It has `n <= m + 1` for `n <= m`.
program: array_product_bug.ml
query: asserts
expect: {verdict: fails}
