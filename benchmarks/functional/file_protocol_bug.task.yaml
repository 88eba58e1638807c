# kind: symbolic
# It has `if not wanted then close` for `if wanted then close`.
program: file_protocol_bug.ml
query: asserts
expect: {verdict: fails}
