# kind: symbolic
# It has `n >= -1 then` for `n >= 0 then`.
program: copy_twice_bug.ml
query: asserts
expect: {verdict: fails}
