# kind: symbolic
# Both halves of a list of two or more are shorter than it, and merging takes one element at a time.
program: merge_sort.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 0}
