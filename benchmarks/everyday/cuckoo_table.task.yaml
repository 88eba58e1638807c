# kind: finite
# 500,000 runs under OCaml give 0.06186, with a standard error of 0.0003.
program: cuckoo_table.ml
query: probability
regex: rehash
expect: {value: 5/81}
