# kind: symbolic
# A false claim: the loudest noise damages a single packet with chance 1/50.
program: jammer.ml
query: probability
scheduler: max
ltlf: F fail
assume: n >= 0
at-most: n/50.1
expect: {verdict: fails}
