# kind: symbolic
program: list_zip.ml
query: asserts
expect: {verdict: holds}
