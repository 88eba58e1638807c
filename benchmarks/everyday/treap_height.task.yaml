# kind: finite
# 500,000 runs under OCaml give 3.3752, with a standard error of 0.0007.
program: treap_height.ml
query: reward
expect: {value: 27/8}
