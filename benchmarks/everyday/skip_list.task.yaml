# kind: finite
# 500,000 runs under OCaml give 4.2325, with a standard error of 0.003.
program: skip_list.ml
query: reward
expect: {value: 4333/1024}
