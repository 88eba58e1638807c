# kind: symbolic
# An odd limit is stepped over, and x then grows for ever.
program: iterate_past.ml
query: exists
ltl: 'G !@end & G !@crash'
assume: limit >= 0
at-most: 0
expect: {verdict: fails}
