# kind: symbolic
# It has `| [], rest -> rest | _, [] -> []` for `| [], rest | rest, [] -> rest`.
program: sort_merge_bug.ml
query: asserts
expect: {verdict: fails}
