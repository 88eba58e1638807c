# kind: infinite
# The mailbox grows by half a letter a step, so the reader starves only finitely often, and reads
# for ever.
program: list_mailbox.ml
query: probability
ltl: 'F G !starve & G F read'
expect: {value: 1}
