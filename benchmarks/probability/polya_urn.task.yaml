# kind: symbolic
# After any number of draws, the next ball is red with probability r/(r + b).
program: polya_urn.ml
query: probability
regex: red
assume: r >= 1 && b >= 1 && n >= 0
at-most: r/(r + b)
expect: {verdict: holds}
