# kind: symbolic
# The magnitude of b falls, whatever the signs are.
program: gcd_by_remainder.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 0}
