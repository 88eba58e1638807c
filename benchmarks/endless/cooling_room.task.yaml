# kind: symbolic
# Above 3 the heat falls by at least 1/2 a step on average.
program: cooling_room.ml
query: probability
ltl: 'G F mild'
assume: heat >= 0
at-least: 1
expect: {verdict: holds}
