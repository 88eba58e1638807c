# kind: symbolic
# A queue that holds a positive number gets longer for ever.
program: growing_queue.ml
query: exists
ltl: 'G !@end & G !@crash'
expect: {value: 1}
