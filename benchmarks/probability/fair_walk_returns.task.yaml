# kind: symbolic
# A fair walk reaches 0 from everywhere, although it takes infinitely long on average.
program: fair_walk_returns.ml
query: probability
assume: n >= 0
at-least: 1
expect: {verdict: holds}
