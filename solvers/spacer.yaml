# yaml-language-server: $schema=../docs/schemas/solver.schema.json
description: Z3's Horn engine; Z3 also checks every solver's models
command: z3
arguments:
  - -T:{seconds}
  - -memory:{megabytes}
  # Inlining puts quantifiers into models, which are then hard to check.
  - fp.xform.inline_linear=false
  - fp.xform.inline_eager=false
  - "{file}"
options:
  # Global guidance finds the bounds on probabilities that the defaults miss.
  - name: global
    arguments: [fp.spacer.global=true]
    since: "4.12"
  - name: plain
    since: "4.12"
  # Older versions' preprocessing has given wrong answers.
  - name: cautious
    arguments: [fp.xform.slice=false, fp.xform.subsumption_checker=false]
    before: "4.12"
version: [--version]
theories: [integers, reals, mixed, datatypes, nonlinear, division]
dialect: get-model
assisted: true
startup: quick
smt: [-in, -smt2, "-memory:{megabytes}"]
install:
  pip: z3-solver
  version: 5.5.0.0
  command: ["{home}/bin/z3"]
