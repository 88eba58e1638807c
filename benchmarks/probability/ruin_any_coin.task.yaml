# kind: symbolic
# From 2 of 4 chips, the gambler wins with p^2/(p^2 + (1 - p)^2).
program: ruin_any_coin.ml
query: probability
ltlf: F rich
assume: 0 < p && p < 1
at-least: p^2/(p^2 + (1 - p)^2)
expect: {verdict: holds}
