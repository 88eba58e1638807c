# yaml-language-server: $schema=../docs/schemas/solver.schema.json
description: Learns invariants from examples; calls Z3
command: hoice
arguments: [--timeout, "{seconds}", "{file}"]
version: [--version]
theories: [integers, reals, mixed, datatypes, nonlinear, division]
dialect: get-model
