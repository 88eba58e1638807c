# kind: symbolic
# A reservoir of one still holds the first of n items with probability 1/n.
program: reservoir_keeps_first.ml
query: probability
ltlf: G !replace
assume: n >= 1
at-most: 1/n
at-least: 1/n
expect: {verdict: holds}
