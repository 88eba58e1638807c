# kind: symbolic
# The square of a binomial count has mean n/4 + n^2/4.
program: binomial_square.ml
query: reward
assume: n >= 0
at-most: (n*n + n)/4
at-least: (n*n + n)/4
expect: {verdict: holds}
