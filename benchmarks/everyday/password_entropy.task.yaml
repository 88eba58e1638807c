# kind: finite
# 500,000 runs under OCaml give 0.96483, with a standard error of 0.0006.
program: password_entropy.ml
query: reward
expect: {between: [0.96441111, 0.96441112]}
