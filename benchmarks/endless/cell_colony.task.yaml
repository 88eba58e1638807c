# kind: infinite
# Cells split for ever unless all die. One line dies out with the least root r = (sqrt 5 - 1)/2 of r
# = 1/2 + r^3/2, so the value is 1 - r^3 = 3 - sqrt 5.
program: cell_colony.ml
query: probability
ltl: 'G F split'
expect: {between: [0.7639320225, 0.7639320226]}
