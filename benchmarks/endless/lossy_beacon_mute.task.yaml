# kind: symbolic
# Barely false: at p = 0 nothing is heard.
program: lossy_beacon.ml
query: probability
ltl: 'G F heard'
assume: p >= 0 && p <= 1
at-least: 1
expect: {verdict: fails}
