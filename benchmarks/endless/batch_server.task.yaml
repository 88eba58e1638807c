# kind: infinite
# Every request is granted: each batch has finitely many retries, however many.
program: batch_server.ml
query: exists
ltl: '!G (request -> F grant)'
expect: {value: 0}
