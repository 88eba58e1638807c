# kind: symbolic
# The walk makes i (n - i) moves, and hesitating doubles the time of each.
program: slow_corridor.ml
query: reward
scheduler: max
assume: n >= 1 && 0 <= i && i <= n
at-least: 2*i*(n - i)
at-most: 2*i*(n - i)
expect: {verdict: holds}
