# kind: symbolic
# It has `| Neg e -> Neg e` for `| Neg e -> e`.
program: expression_simplify_bug.ml
query: asserts
expect: {verdict: fails}
