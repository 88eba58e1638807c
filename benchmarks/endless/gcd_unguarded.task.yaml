# kind: symbolic
# With a negative b, a grows for ever, so the run never ends and repeats no configuration.
program: gcd_unguarded.ml
query: exists
ltl: 'G !@end & G !@crash'
assume: a >= 1 && b <= -1
at-least: 1
expect: {verdict: holds}
