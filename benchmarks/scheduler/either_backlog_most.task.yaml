# kind: symbolic
# The backlogs take 2 n and 5 m tries, so the worst one depends on both inputs.
program: either_backlog.ml
query: reward
scheduler: max
assume: n >= 0 && m >= 0
at-least: max(2*n, 5*m)
at-most: max(2*n, 5*m)
expect: {verdict: holds}
