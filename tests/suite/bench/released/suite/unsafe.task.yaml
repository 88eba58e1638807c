program: count.ml
query: asserts
expect: {verdict: fails}
