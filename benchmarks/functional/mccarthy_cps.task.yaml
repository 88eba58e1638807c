# kind: symbolic
program: mccarthy_cps.ml
query: asserts
expect: {verdict: holds}
