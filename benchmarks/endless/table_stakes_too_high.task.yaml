# kind: symbolic
# Barely false: the chance is chips/goal, which is less wherever there is a chip.
program: table_stakes.ml
query: probability
ltl: 'F G cheer'
assume: 0 <= chips && chips < goal
at-least: 1.001 * chips / goal
expect: {verdict: fails}
