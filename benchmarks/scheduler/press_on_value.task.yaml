# kind: infinite
# It pays to go on while 0.9 (pot + 1) > pot, so up to 9, which gives 9 * 0.9^9.
program: press_on.ml
query: reward
scheduler: max
expect: {value: 3.486784401}
