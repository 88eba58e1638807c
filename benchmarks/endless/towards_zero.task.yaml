# kind: symbolic
# The magnitude falls from either side.
program: towards_zero.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 0}
