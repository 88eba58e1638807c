# kind: symbolic
# The purse is a bounded martingale and play ends almost surely, so every system of stakes gives i/n.
program: any_stake.ml
query: probability
scheduler: min
ltlf: F rich
assume: n >= 1 && 0 <= i && i <= n
at-least: i/n
expect: {verdict: holds}
