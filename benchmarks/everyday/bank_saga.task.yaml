# kind: finite
# 500,000 runs under OCaml give 0.29676, with a standard error of 0.0006.
program: bank_saga.ml
query: probability
ltlf: F compensated
expect: {value: 297/1000}
