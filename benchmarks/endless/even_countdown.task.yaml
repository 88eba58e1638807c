# kind: symbolic
# The counter starts even and not negative, so it meets 0.
program: even_countdown.ml
query: exists
ltl: 'G !@end & G !@crash'
assume: n >= 0
expect: {value: 0}
