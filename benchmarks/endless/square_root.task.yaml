# kind: symbolic
# The root grows, and its square is at least itself.
program: square_root.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 0}
