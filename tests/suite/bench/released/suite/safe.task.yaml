program: count.ml
query: asserts
assume: start >= 0
expect: {verdict: holds}
