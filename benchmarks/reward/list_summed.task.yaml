# kind: infinite
# The list has 4 elements on average, and each is 7/2 on average.
program: list_summed.ml
query: reward
expect: {value: 14}
