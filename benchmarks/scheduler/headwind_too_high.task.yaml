# kind: symbolic
# A false claim: gusts throughout give ((sqrt 15 - 3)/6)^2 = 0.0211694...
program: headwind.ml
query: probability
scheduler: min
ltlf: F wreck
assume: n = 2
at-least: 0.02117
expect: {verdict: fails}
