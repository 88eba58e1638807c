# One polynomial system, strongly connected, with an unknown for each species.
program: species.ml
query: probability
inputs: {n: 100000}
expect: {value: 1/2}
