"""Runs of hours that follow each other on the clock, at one weight and in one year.

Batteries, commitment and shifted load end each run as they began it. So a whole year is one cycle, and so is
each clustered day. No energy can then pass from an hour of one weight to an hour of another.
"""

import numpy as np
from numpy.typing import ArrayLike

from networks.case import Case
from networks.io.timeseries.clocks import HOUR
from networks.io.timeseries.steps import into_year
from planner.formulation.model import Labels


class Cycles:
    """By hour: its `step` in clock hours, and the `first` hour and the `length` of its run."""

    def __init__(self, case: Case) -> None:
        hours, self.step = case.hours, case.steps()
        since = into_year(hours["time"].to_numpy("M8[s]").astype(np.int64))
        rate = hours["weight"].to_numpy() / self.step
        follows = (np.diff(since) == self.step[:-1] * HOUR) & (np.diff(hours["year"]) == 0)
        starts = np.r_[True, ~(follows & np.isclose(rate[1:], rate[:-1], rtol=1e-9, atol=0))]
        run = np.cumsum(starts) - 1
        self.first, self.length = np.flatnonzero(starts)[run], np.bincount(run)[run]

    def earlier(self, variables: Labels, lag: ArrayLike = 1) -> Labels:
        """Hourly variables some rows earlier, round their run. `lag` may differ by hour and asset."""
        first, hour = self.first[:, None], np.arange(len(variables))[:, None]
        source = first + (hour - first - np.asarray(lag)) % self.length[:, None]
        return np.take_along_axis(variables, np.broadcast_to(source, variables.shape), axis=0)
