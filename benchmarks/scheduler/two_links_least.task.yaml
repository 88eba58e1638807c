# kind: symbolic
# The links cost 1/p and 4 on average, and which is cheaper depends on the input.
program: two_links.ml
query: reward
scheduler: min
assume: 0 < p && p <= 1
at-least: min(1/p, 4)
at-most: min(1/p, 4)
expect: {verdict: holds}
