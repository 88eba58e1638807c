# kind: finite
# 500,000 runs under OCaml give 0.4682, with a standard error of 0.0007.
program: metropolis.ml
query: probability
ltlf: F ground
expect: {between: [0.46865691, 0.46865692]}
