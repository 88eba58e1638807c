# kind: symbolic
# It has `| [_] -> []` for `| [x] -> [[x]]`.
program: list_runs_bug.ml
query: asserts
expect: {verdict: fails}
