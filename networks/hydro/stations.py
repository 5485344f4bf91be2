"""Power from head and efficiency curves, and from segments and planes."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from networks.hydro.units import CUBIC_METRES_PER_HOUR

if TYPE_CHECKING:
    from networks.case import Case

MW_PER_M3S_M = 0.00981  # the power of 1 m3/s that falls 1 m


@dataclass(frozen=True, eq=False)
class Curve:
    """A piecewise linear curve, constant beyond its first and last points."""

    x: np.ndarray
    y: np.ndarray

    def __call__(self, at: ArrayLike) -> np.ndarray:
        return np.asarray(np.interp(np.asarray(at, float), self.x, self.y))

    def slope(self, at: ArrayLike) -> np.ndarray:
        """The derivative. At a breakpoint it is the mean of both sides, and at an end that of the inside."""
        if len(self.x) == 1:
            return np.zeros(np.shape(at))
        at, step = np.asarray(at, float), 1e-4 * np.ptp(self.x)
        low, high = (np.clip(at + way, self.x[0], self.x[-1]) for way in (-step, step))
        return (self(high) - self(low)) / np.where(high > low, high - low, np.inf)


NO_CURVE = Curve(np.zeros(1), np.zeros(1))


@dataclass(frozen=True, eq=False)
class Station:
    """A plant whose power is efficiency x flow x net head.

    `home` is the position of its reservoir. The water below it stands at `tailwater`, by its own flow and any
    spill that `joins` it; or else at `level_below`, by the storage of the reservoir at the position `below`.
    The one that does not apply is 0 throughout.
    """

    home: int
    below: int
    joins: bool
    level: Curve
    level_below: Curve
    tailwater: Curve
    efficiency: Curve
    most_flow: float
    head_loss: float  # metres, at `most_flow`
    per_metre: float  # MW from a unit of flow

    def head(self, flow: ArrayLike, storage: ArrayLike, below: ArrayLike, spill: ArrayLike = 0) -> np.ndarray:
        """The gross head in metres, from the forebay level to the tailwater level."""
        outflow = np.add(flow, np.multiply(spill, self.joins))
        return self.level(storage) - self.level_below(below) - self.tailwater(outflow)

    def per_head(self, flow: ArrayLike) -> np.ndarray:
        """The MW from each metre of net head at this flow."""
        return self.per_metre * self.efficiency(flow) * np.asarray(flow)

    def net(self, flow: ArrayLike, head: ArrayLike) -> np.ndarray:
        """The net head in metres: the gross `head` less the loss at this flow."""
        return np.maximum(np.asarray(head) - self.head_loss * (np.asarray(flow) / self.most_flow) ** 2, 0)

    def power(
        self, flow: ArrayLike, storage: ArrayLike, below: ArrayLike, spill: ArrayLike = 0
    ) -> np.ndarray:
        """The output in MW, before the limit `max_mw`."""
        return self.per_head(flow) * self.net(flow, self.head(flow, storage, below, spill))

    @property
    def flows(self) -> np.ndarray:
        """The breakpoints in flow: those of the efficiency curve, with long intervals subdivided."""
        given = np.unique(np.r_[0, self.efficiency.x.clip(0, self.most_flow), self.most_flow])
        parts = np.ceil(3 * np.diff(given) / self.most_flow - 1e-9).astype(int)
        steps = zip(given[:-1], given[1:], parts, strict=True)
        return np.concatenate([[0], *(np.linspace(low, high, count + 1)[1:] for low, high, count in steps)])


def curves_in(table: pd.DataFrame) -> dict[str, Curve]:
    """Each dam's curve, from a table of its name, x and y."""
    if table.empty:
        return {}
    names, x, y = (table.iloc[:, column].to_numpy() for column in range(3))
    rows: dict[str, list[int]] = {}
    for row in np.argsort(x):
        rows.setdefault(names[row], []).append(row)
    return {name: Curve(x[own], y[own]) for name, own in rows.items()}


def stations(case: "Case") -> dict[int, Station]:
    """The plants that have an efficiency curve, by their position in `case.dams`."""
    if case.efficiency.empty or case.settings.units is None:
        return {}
    levels, tailwater, efficiency = map(curves_in, (case.levels, case.tailwater, case.efficiency))
    river, names = case.river(), case.dams.index.tolist()
    most, loss = (case.dams[name].to_numpy(float) for name in ("max_turbine_flow", "head_loss_m"))
    joins = river.spill_target == river.target[: len(names)]
    found = {}
    for place, name in enumerate(names):
        if name in efficiency:
            below = -1 if name in tailwater else int(river.target[place])
            found[place] = Station(
                int(river.home[place]),
                below,
                bool(joins[place]),
                levels[names[river.home[place]]],
                NO_CURVE if below < 0 else levels[names[below]],
                tailwater.get(name, NO_CURVE),
                efficiency[name],
                most[place],
                loss[place],
                MW_PER_M3S_M * CUBIC_METRES_PER_HOUR[case.settings.units.flow] / 3600,
            )
    return found


def concave_planes(case: "Case") -> dict[int, np.ndarray]:
    """For each plant with segments or planes, rows of a constant and the factors of flow and storage."""
    found = {}
    for name, curve in curves_in(case.segments).items():
        start = np.r_[0, np.cumsum(np.diff(curve.x) * curve.y[:-1])]
        found[name] = np.column_stack([start - curve.y * curve.x, curve.y, 0 * curve.y])
    for name, rows in case.planes.groupby("dam", sort=False) if len(case.planes) else ():
        found[name] = rows[["constant", "flow", "storage"]].to_numpy(float)
    return {case.dams.index.get_loc(name): planes for name, planes in found.items()}


def best_yields(case: "Case") -> dict[int, tuple[str, float]]:
    """The form of each plant that `production.csv` does not describe, and its most MW from a unit of flow."""
    found = {}
    for place, planes in concave_planes(case).items():
        found[place] = ("planes", float(planes[(planes[:, 0] == 0) & (planes[:, 2] == 0), 1].min()))
    for place, station in stations(case).items():
        flows = station.flows[1:]
        found[place] = ("head", float((station.power(flows, station.level.x[-1], 0) / flows).max()))
    return found
