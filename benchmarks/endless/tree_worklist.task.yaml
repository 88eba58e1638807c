# kind: symbolic
# Each round removes one node from the trees on the stack, although the stack may grow.
program: tree_worklist.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 0}
