# kind: finite
# 500,000 runs under OCaml give 0.008598, with a standard error of 0.0001.
program: crc_check.ml
query: probability
regex: undetected
expect: {value: 8463423519/1000000000000}
