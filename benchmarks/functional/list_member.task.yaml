# kind: symbolic
program: list_member.ml
query: asserts
expect: {verdict: holds}
