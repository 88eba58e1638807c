# kind: symbolic
# It has `key >= 0 then` for `key > 0 then`.
program: tree_insert_bug.ml
query: asserts
expect: {verdict: fails}
