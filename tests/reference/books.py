"""What an audit has found so far in one weather."""

from collections import defaultdict

import numpy as np


class Books:
    """`output` is by unit and hour, as is its `room` for reserves, up and then down."""

    def __init__(self, facts, data, tolerance):
        self.facts, self.data, self.tolerance = facts, data, tolerance
        self.megawatts = tolerance * max(sum(facts.load.values()).max(), 100)
        self.costs = {part: np.zeros(len(facts.years)) for part in data["part"].values}
        self.unsure = 0.0  # what the tolerance on water is worth
        self.supply, self.output, self.room = defaultdict(float), {}, {}

    def of(self, variable, name):
        array = self.data[variable]
        return array.sel({array.dims[1]: name}).to_numpy()

    def capacity(self, asset):
        return self.of(asset.kind if asset.kind == "storage_energy" else f"{asset.kind}_capacity", asset.name)

    def charge(self, part, hourly):
        self.costs[part] += np.bincount(self.facts.year, np.multiply(self.facts.worth, hourly))


def within(rule, least, value, most, tolerance):
    """A limit of NaN is no limit."""
    assert np.isfinite(value).all(), f"{rule} is not a number"
    miss = np.fmax(np.fmax(least - value, value - most), 0)
    assert miss.max(initial=0) <= tolerance, f"{rule} is out by {miss.max():.3g} at position {miss.argmax()}"
