# kind: infinite
# A subcritical tree has n = 1/3 (1 + 2n) = 1 inner nodes on average, and each earns 2.
program: tree_walked.ml
query: reward
expect: {value: 2}
