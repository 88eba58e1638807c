# kind: symbolic
# The distance from x to the limit that the closure holds falls by the stride.
program: iterate_until.ml
query: exists
ltl: 'G !@end & G !@crash'
assume: stride >= 1
expect: {value: 0}
