# kind: symbolic
# A ticket is worth 1 or 3/2, and the prizes are added up as the calls return.
program: lottery_tickets.ml
query: reward
scheduler: max
assume: n >= 0
at-least: 3*n/2
at-most: 3*n/2
expect: {verdict: holds}
