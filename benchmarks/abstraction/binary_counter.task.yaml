# kind: symbolic
# The counter's value is the number of heads, whose mean is n/2. No count of its bits says that.
program: binary_counter.ml
query: reward
assume: n >= 0
at-most: n/2
expect: {verdict: holds}
