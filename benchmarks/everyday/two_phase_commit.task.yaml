# kind: finite
# 500,000 runs under OCaml give 0.02808, with a standard error of 0.0002.
program: two_phase_commit.ml
query: probability
ltlf: F commit_0 & F abort_1
expect: {value: 2187/78125}
