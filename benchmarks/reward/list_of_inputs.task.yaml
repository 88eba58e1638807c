# kind: symbolic
# Each of n items is kept with probability 1/4 and then earns 2.
program: list_of_inputs.ml
query: reward
assume: n >= 0
at-most: n/2
at-least: n/2
expect: {verdict: holds}
