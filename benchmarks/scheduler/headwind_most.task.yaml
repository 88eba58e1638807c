# kind: symbolic
# (1/3)^distance is a martingale in the breeze and falls on average in gusts.
program: headwind.ml
query: probability
scheduler: max
ltlf: F wreck
assume: n >= 0
at-most: (1/3)^n
at-least: (1/3)^n
expect: {verdict: holds}
