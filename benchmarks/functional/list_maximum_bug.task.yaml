# kind: symbolic
# It has `x < top` for `x <= top`.
program: list_maximum_bug.ml
query: asserts
expect: {verdict: fails}
