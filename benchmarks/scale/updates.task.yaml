# kind: large
# The counts add up to n, so the mean bucket has n/1000.
program: updates.ml
query: reward
inputs: {n: 100000}
expect: {value: 100}
