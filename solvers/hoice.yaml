# yaml-language-server: $schema=../docs/schemas/solver.schema.json
description: Learns invariants from examples; needs z3 on PATH
command: hoice
arguments: [--timeout, "{seconds}", "{file}"]
version: [--version]
theories: [integers, reals, mixed, datatypes, nonlinear, division]
dialect: get-model
