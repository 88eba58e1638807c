# Every request is granted, provided that the link keeps coming up.
program: rollout.ml
query: probability
ltl: G F up -> G (request -> F grant)
inputs: {stages: 2500}
expect: {between: [0.710752, 0.710755]}
