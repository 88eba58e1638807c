# kind: symbolic
# Any positive chance is enough for infinitely many signals.
program: lossy_beacon.ml
query: probability
ltl: 'G F heard'
assume: p > 0 && p <= 1
at-least: 1
expect: {verdict: holds}
