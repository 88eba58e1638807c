# kind: symbolic
# A false claim: one batch of all the records costs 2 n^2, which is over the bound from n = 1001 on.
program: batches.ml
query: reward
scheduler: max
assume: n >= 0
at-most: 1.999*n^2 + n
expect: {verdict: fails}
