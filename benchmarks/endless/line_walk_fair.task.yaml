# kind: symbolic
# A fair walk comes back for ever from any start, although the mean wait is infinite.
program: line_walk.ml
query: probability
ltl: 'G F origin'
inputs: {p: 0.5}
at-least: 1
expect: {verdict: holds}
