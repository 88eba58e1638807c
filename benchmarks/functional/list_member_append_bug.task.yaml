# kind: symbolic
# It has `List.mem x xs || List.mem (x + 1) ys` for `List.mem x xs || List.mem x ys`.
program: list_member_append_bug.ml
query: asserts
expect: {verdict: fails}
