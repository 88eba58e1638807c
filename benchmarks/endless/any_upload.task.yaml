# kind: infinite
# However large the scheduler makes a file, its upload ends almost surely.
program: any_upload.ml
query: probability
ltl: 'G (open -> F close)'
scheduler: min
expect: {value: 1}
