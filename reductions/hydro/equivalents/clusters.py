"""Härtel and Korpås's clustered equivalents: energy equivalents that are alike become one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from reductions.hydro.equivalents.energy import EnergyEquivalent
from reductions.hydro.equivalents.station import Station

SMALL_SHARE, SMALL_MW = 0.002, 10.0  # of the node's hydro; smaller units join the nearest cluster afterwards
_REPLICATES = 100
_PATTERN = 365  # the most values in which an inflow pattern is compared


def cluster(
    units: Sequence[EnergyEquivalent], weight: np.ndarray, node_mw: float, count: int | None, seed: int
) -> list[list[int]]:
    """The members of each cluster of these units, which are of one kind and at one node.

    Without a `count`, it is at the knee of the k-means error: the point farthest below the line of its ends.
    """
    from sklearn.cluster import KMeans
    from threadpoolctl import threadpool_limits

    large = np.array([sum(each.capacity for each in unit.stations) for unit in units])
    large = large >= max(SMALL_SHARE * node_mw, SMALL_MW)
    large = large if large.any() else ~large
    points = _criteria(units, weight, large)
    most = len(np.unique(points[large].round(6), axis=0))
    counts = [min(count, most)] if count else range(1, most + 1)
    with threadpool_limits(1):  # threads add up in a varying order
        models = [KMeans(k, n_init=_REPLICATES, random_state=seed).fit(points[large]) for k in counts]
        error = np.array([model.inertia_ for model in models])
        knee = np.argmax(np.linspace(error[0], error[-1], len(error)) - error) if len(error) > 2 else -1
        label = models[knee].predict(points)
    return [np.flatnonzero(label == each).tolist() for each in dict.fromkeys(label)]


def _criteria(units: Sequence[EnergyEquivalent], weight: np.ndarray, large: np.ndarray) -> np.ndarray:
    """As z-scores among the large units. A criterion that does not apply is the same for all, and so is 0."""
    starts, rows = np.arange(0, len(weight), -(-len(weight) // _PATTERN)), []
    for unit in units:
        inflow = np.sum([each.inflow for each in unit.stations], axis=0)
        energy, storage = weight @ inflow, sum(each.storage for each in unit.stations)
        pumped = unit.pumped.storage / unit.pumped.pump_mw if unit.pumped and unit.pumped.pump_mw else 0
        pattern = np.add.reduceat(weight * inflow, starts) / (energy or 1)
        rows.append(
            [storage / energy if energy else 0, storage / unit.stations[0].capacity, pumped, *pattern]
        )
    values = np.array(rows)
    spread = values[large].std(axis=0)
    varies = spread > 1e-6 * np.abs(values).max(axis=0)
    scores = np.divide(values - values[large].mean(axis=0), spread, out=0 * values, where=varies)
    scores[:, 3:] /= np.sqrt(len(starts))  # the whole pattern weighs as much as one other criterion
    return scores


def merged(units: Sequence[EnergyEquivalent]) -> EnergyEquivalent:
    """One energy equivalent with the summed capacity, storage and inflow of these."""
    plain = [unit.plain for unit in units if unit.plain]
    pumped = [unit.pumped for unit in units if unit.pumped]
    return EnergyEquivalent(*(_summed(stations) if stations else None for stations in (plain, pumped)))


def _summed(stations: list[Station]) -> Station:
    def total(name: str) -> float:
        return float(sum(getattr(each, name) for each in stations))

    def mean(values: list[float], by: str) -> float:
        return float(np.dot(values, [getattr(each, by) for each in stations]) / (total(by) or 1))

    ramps = dict.fromkeys(name for each in stations for name in each.ramps)
    return replace(
        max(stations, key=lambda each: each.pump_mw),
        inflow=np.sum([each.inflow for each in stations], axis=0),
        widths=np.array([total("capacity")]),
        storage=total("storage"),
        start=total("start"),
        end=total("end"),
        value=mean([each.value for each in stations], "storage"),
        least=total("least"),
        ramps={name: mean([each.ramps.get(name, 1) for each in stations], "capacity") for name in ramps},
        pump_mw=total("pump_mw"),
        pump_yield=mean([each.pump_yield for each in stations], "pump_mw") or 1.0,
    )
