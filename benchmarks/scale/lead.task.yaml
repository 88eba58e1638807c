# About rounds^2 / 2 configurations, and no accepted run until the last of them.
program: lead.ml
query: probability
regex: won
inputs: {rounds: 1001}
expect: {value: 1/2}
