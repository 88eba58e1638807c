# kind: symbolic
# A false claim: single arrivals throughout take 2 n slots.
program: bursty_queue.ml
query: reward
scheduler: min
assume: n >= 0
at-least: 2.001*n - 5
expect: {verdict: fails}
