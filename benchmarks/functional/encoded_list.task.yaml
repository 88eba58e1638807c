# kind: symbolic
program: encoded_list.ml
query: asserts
expect: {verdict: holds}
