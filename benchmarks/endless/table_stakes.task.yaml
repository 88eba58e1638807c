# kind: symbolic
# The chips are a martingale, so the goal is met with chance chips/goal.
program: table_stakes.ml
query: probability
ltl: 'F G cheer'
assume: 0 <= chips && chips <= goal && goal >= 1
at-least: chips / goal
at-most: chips / goal
expect: {verdict: holds}
