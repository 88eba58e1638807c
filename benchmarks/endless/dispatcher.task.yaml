# kind: infinite
# A dispatcher that never serves an empty queue while the other has a job clears both again and
# again. One that always serves the same side does not.
program: dispatcher.ml
query: probability
ltl: 'G F clear'
scheduler: max
expect: {value: 1}
