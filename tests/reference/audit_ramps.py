"""A result's changes of output from hour to hour, against their limits."""

import numpy as np

from reference.books import within
from reference.investment import beyond_ramp


def audit_ramps(books):
    facts = books.facts
    for unit in facts.generators:
        held, output = books.capacity(unit)[facts.year], books.of("dispatch", unit.name)
        change, beyond = np.diff(output, prepend=0)[facts.tied], beyond_ramp(facts, unit)
        fall, rise = ((unit.ramp * held + beyond[way])[facts.tied] for way in (-1, 1))
        within(f"{unit.name} ramp", -fall, change, rise, books.megawatts)
