# kind: finite
# 500,000 runs under OCaml give 0.33316, with a standard error of 0.0007.
program: philosophers.ml
query: probability
regex: .* deadlock
expect: {value: 1/3}
