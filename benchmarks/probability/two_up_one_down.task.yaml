# kind: infinite
# The least root of x = 1/2 + x^3/2 is (sqrt 5 - 1)/2, and two steps down need its square.
program: two_up_one_down.ml
query: probability
expect: {between: [0.38196601, 0.38196602]}
