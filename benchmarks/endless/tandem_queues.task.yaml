# kind: infinite
# Each station is twice as fast as the arrivals, so both are empty together again and again.
program: tandem_queues.ml
query: probability
ltl: 'G F drained'
expect: {value: 1}
