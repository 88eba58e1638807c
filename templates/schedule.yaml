# The order in which templates are tried. A step is a family, perhaps with some of its keys changed.
schedule:
  - constant
  - affine
  - piecewise
  - {family: exponential, degree: 0, ranking: 1}
  - quotient
  - polynomial
  - exponential
  - {family: piecewise, pieces: 2}
  - {family: polynomial, ranking: 4}
  - {family: quotient, pieces: 2}
  - {family: quotient, degree: 2, ranking: 3}
  - {family: polynomial, degree: 3, ranking: 4}
  - {family: polynomial, pieces: 2}
  - {family: exponential, degree: 2, ranking: 3}
  - {family: exponential, quotients: true}
  - {family: polynomial, degree: 4, ranking: 5}
