# kind: finite
# 500,000 runs under OCaml give 8.2062, with a standard error of 0.009.
program: json_printer.ml
query: reward
expect: {value: 263/32}
