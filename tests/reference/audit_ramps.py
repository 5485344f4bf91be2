"""A result's changes of output from hour to hour, against their limits."""

import numpy as np

from reference.books import within


def audit_ramps(books):
    facts = books.facts
    for unit in facts.generators:
        held, output = books.capacity(unit)[facts.year], books.of("dispatch", unit.name)
        within(f"{unit.name} ramp", 0, abs(np.diff(output)), unit.ramp * held[1:], books.megawatts)
