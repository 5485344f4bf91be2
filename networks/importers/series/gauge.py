"""One published quantity, on the clock of UTC and with each time at the start of its step."""

from dataclasses import dataclass, replace

import pandas as pd

from networks.errors import Fault, InputError
from networks.io.timeseries import steps
from networks.io.timeseries.clocks import DAY, HOUR


@dataclass(frozen=True, eq=False)
class Gauge:
    """`values` is indexed by seconds since 1970, and NaN where there is none.

    `offset` is that of the publisher's standard time from UTC. It is None for days, and for hours on a
    clock that is not known. `aliases` are other names by which a user may ask for it, and `faults` are what
    is wrong with it if they do.
    """

    name: str
    unit: str
    values: pd.Series
    offset: int | None
    file: str
    layout: str
    aliases: tuple[str, ...] = ()
    stated_step: int = 0
    faults: tuple[Fault, ...] = ()
    yearless: bool = False

    @property
    def step(self) -> int:
        """How long a value holds, in seconds."""
        if self.stated_step or self.offset is None:
            return self.stated_step or DAY
        return min(steps.usual_step(self.values.index.to_numpy()) or HOUR, HOUR)


def _at_step(gauge: Gauge, step: int) -> Gauge:
    parts = [gauge.values.set_axis(gauge.values.index + late) for late in range(0, gauge.step, step)]
    return replace(gauge, values=pd.concat(parts).groupby(level=0).first(), stated_step=step)


def joined(first: Gauge, second: Gauge) -> Gauge:
    """The same quantity from two sheets or files. Where they overlap they must agree."""
    if first.unit != second.unit or (first.offset is None) != (second.offset is None):
        problem = f"{second.name!r} has another unit or step in {first.file}"
        raise InputError(Fault(second.file, problem, "Import the two files one at a time."))
    if max(first.step, second.step) <= HOUR and first.step != second.step:  # the publisher changed its step
        step = min(first.step, second.step)
        first, second = _at_step(first, step), _at_step(second, step)
    both = pd.concat([first.values, second.values], axis=1).sort_index()
    clash = both.dropna().diff(axis=1).iloc[:, 1].abs() > 1e-6
    if clash.any():
        when = steps.shown(clash.idxmax()) + ("" if first.offset is None else " UTC")
        problem = f"{second.name!r} has another value for {when} in {first.file}"
        raise InputError(Fault(second.file, problem, "Keep the later edition, or cut the overlap from one."))
    return replace(first, values=both.iloc[:, 0].fillna(both.iloc[:, 1]), faults=first.faults + second.faults)
