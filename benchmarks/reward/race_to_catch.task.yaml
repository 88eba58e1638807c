# kind: symbolic
# The hare gains 5/2 - 1 a round on average, and overshoots by less than 10.
program: race_to_catch.ml
query: reward
assume: lead >= 0
at-most: 2*(lead + 10)/3
expect: {verdict: holds}
