# kind: finite
# 500,000 runs under OCaml give 5.064, with a standard error of 0.001.
program: trie_prefixes.ml
query: reward
expect: {value: 81/16}
