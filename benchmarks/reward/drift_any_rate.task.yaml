# kind: symbolic
# Steps to reach 0 from n when a step goes down with probability p. The drift is 1 - 2p.
program: drift_any_rate.ml
query: reward
assume: n >= 0 && 1/2 < p && p <= 1
at-most: n/(2*p - 1)
expect: {verdict: holds}
