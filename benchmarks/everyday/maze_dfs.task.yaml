# kind: finite
# 500,000 runs under OCaml give 3.5017, with a standard error of 0.001.
program: maze_dfs.ml
query: reward
expect: {value: 7/2}
