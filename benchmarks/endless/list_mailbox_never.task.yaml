# kind: infinite
# The reader ever starves if the walk falls by one, which has chance (1/4)/(3/4).
program: list_mailbox.ml
query: probability
ltl: 'G !starve'
expect: {value: 2/3}
