# kind: infinite
# The St Petersburg game, with the pot doubled on the way back.
program: petersburg_on_return.ml
query: reward
expect: {value: inf}
