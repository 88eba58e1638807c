# kind: finite
# 500,000 runs under OCaml give 0.71991, with a standard error of 0.0006.
program: raft_election.ml
query: probability
ltlf: F leader
expect: {value: 18/25}
