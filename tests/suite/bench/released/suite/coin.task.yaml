# kind: finite
program: coin.ml
expect: {value: 1/4}
