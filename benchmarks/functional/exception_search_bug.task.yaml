# kind: symbolic
# It has `i + 1 < List.length xs` for `i < List.length xs`.
program: exception_search_bug.ml
query: asserts
expect: {verdict: fails}
