"""The two-station models of Söder and Rendelius: the composite one, and the fitted equivalent."""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from networks.case import Case
from reductions.hydro.equivalents.conversion import Conversion
from reductions.hydro.equivalents.inner import squared_errors
from reductions.hydro.equivalents.parts import Part, flows_to, rivers
from reductions.hydro.equivalents.station import Station
from reductions.hydro.equivalents.training import Training
from reductions.hydro.equivalents.work import Allowance

STARTS = 6
_STEPS = 0.4 / 2 ** np.arange(7)  # each is a change in the logarithm of a size


def upper_dams(case: Case, conversion: Conversion, part: Part) -> np.ndarray:
    """In each river, the reservoir that stores most energy and those above it, with a plant left below."""
    reaches, powered = flows_to(case)[0], part.dams & (conversion.capacity > 0)
    energy = conversion.volumes()[0] * conversion.worth(part.dams)
    possible = part.dams & (powered @ reaches) & ((reaches & ~np.eye(len(reaches), dtype=bool)) @ powered)
    upper = np.zeros(len(reaches), bool)
    for members in rivers(case).values():
        if (own := possible & case.dams.index.isin(members)).any():
            upper |= reaches[:, np.argmax(np.where(own, energy, -1))]
    return upper & part.dams


@dataclass(frozen=True, eq=False)
class Pair:
    """The composite model's two stations, and the mean flows through them."""

    upper: Station
    lower: Station
    flows: tuple[float, float]

    @classmethod
    def of(cls, conversion: Conversion, part: Part) -> "Pair":
        """Build the composite model. At natural flow, each station makes the energy of its plants."""
        case, upper = conversion.case, upper_dams(conversion.case, conversion, part)
        river, weight = case.river(), case.hours["weight"].to_numpy()
        natural = weight @ case.inflow[list(case.dams.index)].to_numpy() @ flows_to(case)[0] / weight.sum()
        below = river.target[: len(upper)]
        outlets = upper & ~(upper[below] & (below >= 0))
        flows = np.array([natural[outlets].sum(), natural[np.unique(below[outlets])].sum()])
        above, beneath, whole = map(conversion.station, (upper, part.dams & ~upper, part.dams))
        made = np.array([weight @ above.inflow, weight @ beneath.inflow]) / weight.sum()
        unit = conversion.mean_yield(part.dams)
        if not (made.all() and (flows > 0).all()):  # with no inflow, all water is taken to pass every plant
            made = np.array([conversion.yields @ each for each in (upper, part.dams & ~upper)])
            flows = np.ones(2)
        first, second = made / flows / unit
        top = _at_slope(above, first, whole.value * (first + second)).with_levels(*above.levels / first)
        top = replace(top, feeds_next=True)
        # The lower reservoir holds the energy that the upper one does not.
        levels = (whole.levels - top.levels * (first + second)).clip(0) / second
        bottom = _at_slope(beneath, second, whole.value * second).with_levels(levels.max(), *levels[1:])
        bottom = replace(bottom, inflow=(bottom.inflow - top.inflow).clip(0))
        return cls(top, bottom, (flows[0], flows[1]))

    def varied(self, point: np.ndarray) -> list[Station]:
        """The two stations at a point of the search.

        The point has the logarithms of factors on the two design flows and the two reservoirs, and then
        shifts in the log-odds of the upper station's share of the stored energy and of the power. The energy
        at the start and the power at natural flow stay the same.
        """
        pair = (self.upper, self.lower)
        old = np.array([each.slopes[0] for each in pair])
        power = old * self.flows
        slopes = power.sum() * _shifted(power, point[5]) / self.flows
        worth, was = (np.array([each.sum(), each[1]]) for each in (slopes, old))
        start, end = (np.array([getattr(each, name) for each in pair]) * was for name in ("start", "end"))
        start, end = (each.sum() * _shifted(each, point[4]) / worth for each in (start, end))
        stations = []
        for at, each in enumerate(pair):
            # A reservoir with no room to begin with gets a little, for the search to scale.
            room = max(each.storage - max(each.start, each.end), 0.05 * each.widths[0])
            size = max(start[at], end[at]) + room * np.exp(point[2 + at])
            widths, value = each.widths * np.exp(point[at]), each.value * worth[at] / was[at]
            scaled = replace(each, widths=widths, slopes=slopes[at : at + 1], value=value)
            stations.append(scaled.with_levels(size, start[at], end[at]))
        return stations


def _at_slope(station: Station, slope: float, value: float) -> Station:
    """The same power from flows at this slope, with this water value and no minimum release."""
    inflow, widths = station.inflow / slope, station.widths / slope
    return replace(station, inflow=inflow, widths=widths, slopes=np.array([slope]), value=value, least=0.0)


def _shifted(amounts: np.ndarray, shift: float) -> np.ndarray:
    """The shares of two amounts, once the first is multiplied by e ** shift."""
    moved = amounts * [np.exp(shift), 1]
    return moved / moved.sum() if moved.any() else moved


def composite_pair(training: Training, part: Part) -> list[Station]:
    """The two stations of the composite model, with no fitting."""
    pair = Pair.of(training.nominal, part)
    return [pair.upper, pair.lower]


def fitted_pair(training: Training, part: Part, allowance: Allowance, *, split: bool) -> list[Station]:
    """Fit two stations by pattern search, from the composite model and then from seeded restarts.

    With `split`, half of the starts and of the budget come first without it, as in the paper.
    """
    pair, target = Pair.of(training.nominal, part), training.target(part)
    random, known = np.random.default_rng(training.seed), dict[tuple[float, ...], float]()

    def best_of(points: list[np.ndarray]) -> np.ndarray:
        keys = [tuple(point.round(9)) for point in points]
        if new := [key for key in dict.fromkeys(keys) if key not in known]:
            candidates = [pair.varied(np.array(key)) for key in new]
            known.update(zip(new, squared_errors(training.work, candidates, target), strict=True))
        losses = np.array([known[key] for key in keys])
        return points[int(np.argmax(losses <= losses.min() * (1 + 1e-6)))]

    def descend(point: np.ndarray, planes: int, own: Allowance, done: float) -> tuple[np.ndarray, bool]:
        """Step in flows, then in storage, until neither helps; then halve the step. Also whether it ended."""
        for step in _STEPS:
            before = None
            while before is not point:
                before = point
                for plane in range(planes):
                    if not own.allows(done):
                        return point, False
                    axes = np.eye(6)[2 * plane : 2 * plane + 2] * step * (4 if plane else 1)
                    best_of([point, *(point + way * axis for axis, way in product(axes, (1, -1)))])
                    moved = [best_of([point, point + axis, point - axis]) for axis in axes]
                    point = best_of([point, *moved, moved[0] + moved[1] - point])
        return point, True

    best = np.zeros(6)
    for planes, share in ((2, 0.5), (3, 1.0)) if split else ((2, 1.0),):
        own = allowance.part(share)
        scatter = np.array([0.2, 0.2, 1.5, 1.5, 1.5, 1.0]) * (np.arange(6) < 2 * planes)
        for start in range(STARTS):
            point = best + scatter * random.standard_normal(6) * (start > 0)
            point, ended = descend(point, planes, own, start / STARTS)
            best = best_of([best, point])
            if not ended:
                break
    return pair.varied(best)
