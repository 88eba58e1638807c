# kind: infinite
# The count is geometric with mean 3 and variance 12, so its square has mean 21.
program: counted_on_return.ml
query: reward
expect: {value: 21}
