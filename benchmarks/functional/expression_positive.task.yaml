# kind: symbolic
program: expression_positive.ml
query: asserts
expect: {verdict: holds}
