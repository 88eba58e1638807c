# kind: infinite
# On level ground the walk gets home almost surely, but takes infinitely long on average.
program: level_ground.ml
query: reward
scheduler: max
expect: {value: inf}
