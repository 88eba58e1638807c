# kind: infinite
# Each step costs the queue's length. From x the total is 3x^2/2 + 9x/2.
program: holding_cost.ml
query: reward
expect: {value: 15}
