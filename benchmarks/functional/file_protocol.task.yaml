# kind: symbolic
program: file_protocol.ml
query: asserts
expect: {verdict: holds}
