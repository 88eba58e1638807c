# kind: symbolic
# The result is at least n - 10, so both calls raise n, and none is made above 100.
program: mccarthy_91.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 0}
