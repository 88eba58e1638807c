# kind: symbolic
# It has `sort high` for `pivot :: sort high`.
program: sort_quick_bug.ml
query: asserts
expect: {verdict: fails}
