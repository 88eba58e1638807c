# kind: symbolic
program: queue_balance.ml
query: asserts
expect: {verdict: holds}
