# kind: infinite
# With q = (sqrt 5 - 1)/2, the partial time is q/(1 - 3 q^2/2).
program: two_up_one_down_time.ml
query: reward
expect: {between: [1.44721359, 1.44721360]}
