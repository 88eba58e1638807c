# kind: finite
# 500,000 runs under OCaml give 3.6725, with a standard error of 0.005.
program: lru_cache.ml
query: reward
expect: {value: 99963/27280}
