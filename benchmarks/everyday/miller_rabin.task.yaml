# kind: finite
# 500,000 runs under OCaml give 0.014502, with a standard error of 0.0002.
program: miller_rabin.ml
query: probability
regex: prime
expect: {value: 4/279}
