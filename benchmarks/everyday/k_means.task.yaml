# kind: finite
# 500,000 runs under OCaml give 5.7287, with a standard error of 0.005.
program: k_means.ml
query: reward
expect: {between: [5.71969548, 5.71969549]}
