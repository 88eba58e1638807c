"""Has Storm read DRN files. For each, prints the value of the property in its header, and the least
chance that a run counts."""

import sys
from pathlib import Path

import stormpy

for name in sys.argv[1:]:
    stated = Path(name).read_text().partition("// property:")[2].splitlines()[0]
    model = stormpy.build_model_from_drn[stormpy.Rational](name)
    values = []
    for formula in (stated, 'Pmin=? [F "counts"]'):
        result = stormpy.model_checking(model, stormpy.parse_property(formula))
        values.append(result[model.initial_states[0]].value)
    print("values:", *values)
