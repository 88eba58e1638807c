# kind: symbolic
# Round i has i items, each of which costs 2 on average, so the value is n (n + 1).
program: nested_retries.ml
query: reward
assume: n >= 0
at-most: n*n + n
at-least: n*n + n
expect: {verdict: holds}
