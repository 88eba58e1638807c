# yaml-language-server: $schema=../docs/schemas/solver.schema.json
description: Predicate abstraction and interpolation, on the JVM
command: eld
arguments: [-hsmt, -ssol, "-t:{seconds}", "{file}"]
options:
  - name: templates
  - name: plain
    arguments: ["-abstract:off"]
version: [-h]
# It reads reals too, but prints models over them that mean nothing. Version 2.2 mishandles division.
theories: [integers, datatypes, nonlinear]
dialect: unprompted
assisted: true
install:
  maven: io.github.uuverifiers:eldarica_2.13
  version: "2.3"
  # The parser for files of hints is not published, and nothing else needs it.
  exclude: [io.github.uuverifiers:eldarica-tplspec-parser_2.13]
  command:
    - java
    - -Xss20m
    - -Xmx{megabytes}m
    - -XX:+UseSerialGC
    - -XX:TieredStopAtLevel=1
    - -XX:-UsePerfData
    - -cp
    - "{home}/*"
    - lazabs.Main
