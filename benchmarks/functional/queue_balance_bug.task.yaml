# kind: symbolic
# It has `drain (fill n ([], [])) (n + 1)` for `drain (fill n ([], [])) n`.
program: queue_balance_bug.ml
query: asserts
expect: {verdict: fails}
