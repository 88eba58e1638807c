# kind: symbolic
# For each n some fair run never ends: the producer and the consumer take turns.
program: fair_race.ml
query: exists
ltl: 'G F produce & G F consume'
assume: n >= 1
at-least: 1
expect: {verdict: holds}
