# kind: symbolic
# Filtering never lengthens a list, and the pivot is left out.
program: quick_sort.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 0}
