# kind: symbolic
# The lift goes up to the top floor and then down to the ground, so it is there infinitely often.
program: elevator.ml
query: exists
ltl: 'F G !ground'
assume: top >= 0
expect: {value: 0}
