"""What every piece of the model must agree on, worked out once from the whole case."""

from dataclasses import dataclass

import numpy as np

from networks.case import Case

POWER_CEILING = 1000  # no capacity, output or loss is above this many times the system's peak load


@dataclass(frozen=True, eq=False)
class Scales:
    """The units that make the matrices' numbers moderate, and limits that some optimum keeps to."""

    money: float  # dollars
    power: float  # MW
    flow: float  # in the case's unit of flow
    power_ceiling: float
    storage_ceiling: np.ndarray  # for each dam
    release_ceiling: np.ndarray  # the volume that each dam can release in one modelled hour
    first_weight: float
    mean_weight: float
    hours: int  # in the whole horizon

    @classmethod
    def of(cls, case: Case) -> "Scales":
        weight = case.hours["weight"].to_numpy()
        peak = max(float(case.demand().sum(axis=1).max()), 1.0)
        power = _round(peak / 100)
        storage, release = _water_ceilings(case)
        dams = case.dams
        throughput = case.inflow.abs().mean().sum() + dams["initial_storage"].sum() / (
            weight.sum() * case.volume_per_flow_hour
        )
        return cls(
            money=power * _round(10 * weight.mean()),
            power=power,
            flow=_round(max(throughput, dams["min_release"].to_numpy().max(initial=0)) / 10),
            power_ceiling=POWER_CEILING * peak,
            storage_ceiling=storage,
            release_ceiling=release,
            first_weight=float(weight[0]),
            mean_weight=_round(weight.mean()),
            hours=len(weight),
        )


def _round(value: float) -> float:
    """The nearest power of two, by which one can scale without rounding."""
    return float(2.0 ** np.round(np.log2(value))) if value > 0 else 1.0


def _water_ceilings(case: Case) -> tuple[np.ndarray, np.ndarray]:
    """A dam releases at most what it holds, its inflow, and what those just above it can release."""
    dams = case.dams
    volume = case.hours["weight"].to_numpy() * case.volume_per_flow_hour
    inflow = case.inflow[list(dams.index)].clip(lower=0).to_numpy() * volume[:, None]
    before = dams["initial_release"].to_numpy() * volume[0]
    all_water = dams["initial_storage"].sum() + inflow.sum() + before @ np.ceil(dams["travel_hours"])
    # Well above all the water there is, as a limit that binds would take a share of the water's value.
    storage = np.fmin(dams["max_storage"].to_numpy(), 2 * all_water + volume.max())
    own = np.maximum(storage, dams["initial_storage"].to_numpy()) + inflow.max(axis=0) + before
    release = np.zeros(len(dams))
    for dam, amount in zip(dams.index, own, strict=True):
        release[dams.index.get_indexer(case.river_to_sea(dam))] += amount
    return storage, release
