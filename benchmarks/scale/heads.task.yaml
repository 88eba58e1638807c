# The number of heads is a multiple of 1,000, which takes an automaton with that many states.
# That number is geometric with ratio r = 999/1001, so the value is (1 - r) / (1 - r^1000).
program: heads.ml
query: probability
regex: t* ((h t*){1000})*
expect: {between: [0.002310724319, 0.002310724320]}
