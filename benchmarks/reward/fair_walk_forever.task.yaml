# kind: infinite
# A fair walk reaches 0 surely, but its mean time is infinite.
program: fair_walk_forever.ml
query: reward
expect: {value: inf}
