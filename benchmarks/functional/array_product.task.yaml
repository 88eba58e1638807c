# kind: symbolic
program: array_product.ml
query: asserts
expect: {verdict: holds}
