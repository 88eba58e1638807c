# kind: symbolic
# With a negative number the other one grows for ever, so no configuration repeats.
program: gcd_unguarded.ml
query: exists
ltl: 'G !@end & G !@crash'
at-most: 0
expect: {verdict: fails}
