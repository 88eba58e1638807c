# kind: symbolic
# It has `zip left (0 :: right)` for `zip left right`.
program: list_zip_bug.ml
query: asserts
expect: {verdict: fails}
