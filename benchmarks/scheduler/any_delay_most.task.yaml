# kind: symbolic
# With long delays throughout, a request takes 4 tries.
program: any_delay.ml
query: reward
scheduler: max
assume: n >= 0
at-least: 4*n
at-most: 4*n
expect: {verdict: holds}
