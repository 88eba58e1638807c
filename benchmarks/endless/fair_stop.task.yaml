# kind: symbolic
# Once the stopper has run the counter falls, and fairness makes both threads run.
program: fair_stop.ml
query: exists
ltl: 'G F counter & G F stopper & G !@end'
expect: {value: 0}
