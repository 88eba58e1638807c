# kind: finite
# 500,000 runs under OCaml give 2.4391, with a standard error of 0.0008.
program: word_count.ml
query: reward
expect: {value: 1524/625}
