# kind: infinite
# The tree has m = 2/3 + 2m/3 = 2 leaves on average, and each costs 3/2.
program: leaves_then_work.ml
query: reward
expect: {value: 3}
