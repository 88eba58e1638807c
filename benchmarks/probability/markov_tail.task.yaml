# kind: symbolic
# By Markov's inequality, a count with mean n/10 reaches n/2 with probability at most 1/5.
program: markov_tail.ml
query: probability
ltlf: F alarm
assume: n >= 1
at-most: 1/5
expect: {verdict: holds}
