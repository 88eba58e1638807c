# kind: symbolic
# Each job is followed by an idle slot. A busy spool shrinks by 1/2 - 2/5 = 1/10 a slot on average.
program: print_spool.ml
query: probability
ltl: 'G (submit -> F idle)'
assume: backlog >= 0
at-least: 1
expect: {verdict: holds}
