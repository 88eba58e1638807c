# kind: infinite
# Each wait is finite, and each attempt succeeds with chance 1/4.
program: growing_backoff.ml
query: probability
ltl: 'G (request -> F reply) & G F request'
expect: {value: 1}
