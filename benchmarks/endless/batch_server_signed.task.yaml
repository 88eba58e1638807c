# kind: infinite
# A negative number of retries is never used up.
program: batch_server_signed.ml
query: exists
ltl: '!G (request -> F grant)'
expect: {value: 1}
