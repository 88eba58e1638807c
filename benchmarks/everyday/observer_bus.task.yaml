# kind: finite
# 500,000 runs under OCaml give 0.77901, with a standard error of 0.002.
program: observer_bus.ml
query: reward
expect: {value: 486/625}
