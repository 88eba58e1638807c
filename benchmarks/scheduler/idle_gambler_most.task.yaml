# kind: symbolic
# Sitting out loses nothing in any one round, but only playing attains i/n.
program: idle_gambler.ml
query: probability
scheduler: max
ltlf: F rich
assume: n >= 1 && 0 <= i && i <= n
at-least: i/n
at-most: i/n
expect: {verdict: holds}
