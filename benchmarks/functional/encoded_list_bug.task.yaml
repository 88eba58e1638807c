# kind: symbolic
# It has `i - fst xs + 1` for `i - fst xs`.
program: encoded_list_bug.ml
query: asserts
expect: {verdict: fails}
