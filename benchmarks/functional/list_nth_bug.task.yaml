# kind: symbolic
# It has `i <= n then` for `i < n then`.
program: list_nth_bug.ml
query: asserts
expect: {verdict: fails}
