# kind: symbolic
# One batch of all the records is dearest, at 2 n^2.
program: batches.ml
query: reward
scheduler: max
assume: n >= 0
at-least: 2*n^2
at-most: 2*n^2
expect: {verdict: holds}
