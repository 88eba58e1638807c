# kind: finite
# 500,000 runs under OCaml give 0.66746, with a standard error of 0.001.
program: lazy_stream.ml
query: reward
expect: {value: 2/3}
