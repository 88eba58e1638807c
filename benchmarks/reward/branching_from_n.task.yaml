# kind: symbolic
# Each of n roots has 1/(1 - 2/3) = 3 descendants on average, itself included.
program: branching_from_n.ml
query: reward
assume: n >= 0
at-most: 3*n
at-least: 3*n
expect: {verdict: holds}
