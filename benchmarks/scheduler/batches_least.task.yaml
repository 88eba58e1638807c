# kind: symbolic
# A record in a batch of k costs 2 k on average, so single records are cheapest, at 2 n.
program: batches.ml
query: reward
scheduler: min
assume: n >= 0
at-least: 2*n
at-most: 2*n
expect: {verdict: holds}
