# kind: infinite
# The least tilt makes the walk drift away for good.
program: line_walk.ml
query: probability
ltl: 'G F origin'
inputs: {p: 0.501, start: 0}
expect: {value: 0}
