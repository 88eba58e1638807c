# kind: symbolic
# A call has half a child on average, so each tree is finite, and the queue drifts down.
program: job_trees.ml
query: probability
ltl: 'G F empty'
assume: backlog >= 0
at-least: 1
expect: {verdict: holds}
