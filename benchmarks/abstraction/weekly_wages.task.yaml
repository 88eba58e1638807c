# kind: symbolic
# Before day d, the wages are d - d mod 5: one linear equation for each remainder.
program: weekly_wages.ml
query: max-reward
assume: days >= 0
at-most: days
expect: {verdict: holds}
