# kind: symbolic
# It has `if x <= y + 1 then x :: xs` for `if x <= y then x :: xs`.
program: sort_insertion_bug.ml
query: asserts
expect: {verdict: fails}
