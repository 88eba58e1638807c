# kind: finite
# 500,000 runs under OCaml give 0.76301, with a standard error of 0.0006.
program: expression_parser.ml
query: probability
regex: error
expect: {value: 42/55}
