# kind: symbolic
program: expression_simplify.ml
query: asserts
expect: {verdict: holds}
