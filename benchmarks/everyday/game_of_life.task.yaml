# kind: finite
# 500,000 runs under OCaml give 0.82802, with a standard error of 0.0005.
program: game_of_life.ml
query: probability
regex: extinct
expect: {value: 414233879/500000000}
