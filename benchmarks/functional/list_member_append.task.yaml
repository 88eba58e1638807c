# kind: symbolic
program: list_member_append.ml
query: asserts
expect: {verdict: holds}
