# kind: symbolic
# The queue falls by 1/2 or by 2/5 in a slot on average, so it takes from 2 n to 5 n/2 slots.
program: bursty_queue.ml
query: reward
scheduler: min
assume: n >= 0
at-least: 2*n
expect: {verdict: holds}
