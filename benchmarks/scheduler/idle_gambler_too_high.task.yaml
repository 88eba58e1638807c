# kind: symbolic
# A false claim: i/n meets every step of every option, but sitting out for ever gives 0.
program: idle_gambler.ml
query: probability
scheduler: min
ltlf: F rich
assume: n >= 1 && 0 <= i && i <= n
at-least: i/n
expect: {verdict: fails}
