# kind: symbolic
# It has `x >= -1)` for `x >= 0)`.
program: list_map_filter_bug.ml
query: asserts
expect: {verdict: fails}
