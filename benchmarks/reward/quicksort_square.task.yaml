# kind: symbolic
# Comparisons of quicksort on n elements are at most n (n - 1)/2.
program: quicksort_square.ml
query: reward
assume: n >= 0
at-most: n*(n - 1)/2
expect: {verdict: holds}
