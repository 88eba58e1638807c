# kind: infinite
# Gusts throughout give x^2 at distance 2, for the root x = (sqrt 15 - 3)/6 of 7 x = 6 x^3 + 1.
program: headwind_near.ml
query: probability
scheduler: min
ltlf: F wreck
at-least: 0.021169
expect: {verdict: holds}
