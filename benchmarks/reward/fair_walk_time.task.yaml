# kind: symbolic
# Steps of a fair walk from i until it reaches 0 or n. The mean is exactly i (n - i).
program: fair_walk_time.ml
query: reward
assume: 0 <= i && i <= n
at-most: i*(n - i)
at-least: i*(n - i)
expect: {verdict: holds}
