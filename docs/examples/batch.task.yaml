program: batch.ml
query: reward
assume: n >= 0
at-most: 5*n/4
expect: {verdict: holds}
