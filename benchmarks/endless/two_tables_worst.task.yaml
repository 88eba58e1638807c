# kind: infinite
# The worse table ruins the gambler with chance (2/3)^2.
program: two_tables.ml
query: probability
ltl: 'G F bet'
scheduler: min
inputs: {n: 2}
expect: {value: 5/9}
