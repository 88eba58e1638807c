# kind: symbolic
# Division truncates, so between -1 and 0 the middle is the upper end and the search can stall.
program: binary_search_negative.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 1}
