# kind: symbolic
# A false claim: no system of stakes beats i/n.
program: any_stake.ml
query: probability
scheduler: max
ltlf: F rich
assume: n >= 1 && 0 <= i && i <= n
at-least: i/n + i*(n - i)/(1000*n^2)
expect: {verdict: fails}
