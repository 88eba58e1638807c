# kind: symbolic
# Attempts to send n messages when each attempt succeeds with probability p. The mean is n/p.
program: retry_any_rate.ml
query: reward
assume: n >= 0 && 0 < p && p <= 1
at-most: n/p
at-least: n/p
expect: {verdict: holds}
