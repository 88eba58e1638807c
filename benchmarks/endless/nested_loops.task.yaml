# kind: symbolic
# The outer counter falls, and within each of its rounds the inner one does.
program: nested_loops.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 0}
