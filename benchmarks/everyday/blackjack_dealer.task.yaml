# kind: finite
# 500,000 runs under OCaml give 0.42323, with a standard error of 0.0007.
program: blackjack_dealer.ml
query: probability
regex: bust
expect: {value: 345176856/815730721}
