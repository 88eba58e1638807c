# kind: finite
# 500,000 runs under OCaml give 3.7191, with a standard error of 0.008.
program: ring_buffer_drop.ml
query: reward
expect: {value: 10556001/2834000}
