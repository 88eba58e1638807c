# kind: finite
# 500,000 runs under OCaml give 2.7504, with a standard error of 0.002.
program: token_bucket.ml
query: reward
expect: {value: 2005/729}
