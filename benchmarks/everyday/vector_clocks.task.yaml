# kind: finite
# 500,000 runs under OCaml give 0.26543, with a standard error of 0.0006.
program: vector_clocks.ml
query: probability
regex: concurrent
expect: {value: 1789/6750}
