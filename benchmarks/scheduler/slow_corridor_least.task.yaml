# kind: symbolic
# The walk makes i (n - i) moves, each of which takes at least one step.
program: slow_corridor.ml
query: reward
scheduler: min
assume: n >= 1 && 0 <= i && i <= n
at-least: i*(n - i)
expect: {verdict: holds}
