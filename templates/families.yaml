# The families of templates. docs/templates.md explains each key.
families:
  constant: {degree: 0, ranking: 1}
  affine: {degree: 1, ranking: 2}
  piecewise: {degree: 1, pieces: 1, ranking: 2}
  polynomial: {degree: 2, pieces: 1, ranking: 3}
  quotient: {degree: 1, pieces: 1, quotients: true, ranking: 2}
  exponential: {degree: 1, pieces: 1, exponentials: true, ranking: 2}
