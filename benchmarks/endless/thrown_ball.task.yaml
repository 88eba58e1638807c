# kind: symbolic
# The speed falls until it is negative, and from then on the height does.
program: thrown_ball.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 0}
