# kind: finite
# 500,000 runs under OCaml give 7.206, with a standard error of 0.004.
program: union_find.ml
query: reward
expect: {value: 605/84}
