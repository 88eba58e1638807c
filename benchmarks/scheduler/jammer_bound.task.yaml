# kind: symbolic
# No packet is damaged with a chance above 1/50, so the union bound gives n/50.
program: jammer.ml
query: probability
scheduler: max
ltlf: F fail
assume: n >= 0
at-most: n/50
expect: {verdict: holds}
