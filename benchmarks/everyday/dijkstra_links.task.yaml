# kind: finite
# 500,000 runs under OCaml give 4.371, with a standard error of 0.002.
program: dijkstra_links.ml
query: reward
expect: {value: 4473/1024}
