# kind: symbolic
# The interval shrinks whatever the comparisons say.
program: binary_search.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 0}
