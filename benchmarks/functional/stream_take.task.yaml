# kind: symbolic
program: stream_take.ml
query: asserts
expect: {verdict: holds}
