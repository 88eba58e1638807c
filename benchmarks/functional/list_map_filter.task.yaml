# kind: symbolic
program: list_map_filter.ml
query: asserts
expect: {verdict: holds}
