# kind: symbolic
# The beats get ever rarer but never stop, at every input.
program: widening_gaps.ml
query: exists
ltl: 'G F beat'
assume: n >= 0
at-least: 1
expect: {verdict: holds}
