# kind: finite
# 500,000 runs under OCaml give 0.33406, with a standard error of 0.0007.
program: reservoir.ml
query: probability
ltlf: F kept_e
expect: {value: 1/3}
