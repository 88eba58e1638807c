# kind: symbolic
# Under either load 2/5 of a job arrives in a slot and 1/2 is served, so no adversary keeps the
# queue from emptying.
program: hostile_load.ml
query: probability
ltl: 'G F empty'
scheduler: min
inputs: {burst: 4}
assume: backlog >= 0
at-least: 1
expect: {verdict: holds}
