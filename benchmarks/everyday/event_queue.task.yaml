# kind: finite
# 500,000 runs under OCaml give 3.717, with a standard error of 0.004.
program: event_queue.ml
query: reward
expect: {value: 803/216}
