# kind: symbolic
# A walk that drifts away comes home from n with probability (1/2)^n.
program: drift_return.ml
query: probability
assume: n >= 0
at-most: (1/2)^n
at-least: (1/2)^n
expect: {verdict: holds}
