# kind: infinite
# Bursts of six bring 3/5 of a job in a slot, so an adversary that always picks them floods the
# queue.
program: hostile_load.ml
query: probability
ltl: 'G F empty'
scheduler: min
inputs: {burst: 6, backlog: 0}
expect: {value: 0}
