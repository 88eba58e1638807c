# kind: symbolic
# It has `height t < size t` for `height t <= size t`.
program: tree_height_bug.ml
query: asserts
expect: {verdict: fails}
