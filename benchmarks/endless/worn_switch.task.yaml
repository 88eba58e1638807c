# kind: infinite
# It stays stuck for n presses with chance 2/((n + 1)(n + 2)), which tends to 0.
program: worn_switch.ml
query: probability
ltl: 'G F works'
expect: {value: 1}
