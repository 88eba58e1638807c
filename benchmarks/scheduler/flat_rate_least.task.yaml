# kind: symbolic
# The cheaper tariff costs (1 + 2 + 2)/3 a parcel. One tariff for all weights would cost 2.
program: flat_rate.ml
query: reward
scheduler: min
assume: n >= 0
at-least: 5*n/3
at-most: 5*n/3
expect: {verdict: holds}
