# kind: symbolic
# The better table is best at every bet, and ruins the gambler with chance (1/2)^n.
program: two_tables.ml
query: probability
ltl: 'G F bet'
scheduler: max
assume: n >= 0
at-least: 1 - (1/2)^n
at-most: 1 - (1/2)^n
expect: {verdict: holds}
