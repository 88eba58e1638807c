# kind: finite
# 500,000 runs under OCaml give 8.9194, with a standard error of 0.01.
program: state_monad.ml
query: reward
expect: {value: 1143/128}
