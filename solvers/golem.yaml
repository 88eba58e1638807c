# yaml-language-server: $schema=../docs/schemas/solver.schema.json
description: Linear arithmetic over the integers or over the reals
command: golem
# Of its engines, `spacer` is one of the two that take several predicates in a body.
arguments: [--engine, spacer, --print-witness, "{file}"]
version: [--version]
theories: [integers, reals]
dialect: unprompted
