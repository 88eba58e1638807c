# kind: symbolic
program: list_runs.ml
query: asserts
expect: {verdict: holds}
