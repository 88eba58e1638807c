# kind: symbolic
# Each thunk that is forced makes one for a smaller number.
program: thunk_chain.ml
query: exists
ltl: 'G !@end & G !@crash'
assume: n >= 0
expect: {value: 0}
